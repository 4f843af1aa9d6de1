"""The simulated floor, the one-process garage, and the Gazebo worlds."""
