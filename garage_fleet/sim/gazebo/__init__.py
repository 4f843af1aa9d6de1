"""The garage in Gazebo: its world, Classic in lock step, and what the newer Gazebo needs."""
