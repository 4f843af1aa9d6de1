"""The node that stops a Gazebo base when its commands cease."""
