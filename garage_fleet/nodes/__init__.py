"""ROS 2 wrappers round the decisions, one node a file."""
