"""One folder for each node. A node is a thin ROS wrapper around logic that needs no ROS."""
