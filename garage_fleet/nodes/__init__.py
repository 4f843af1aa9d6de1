"""One folder for each node: a thin ROS wrapper round that node's decisions."""
