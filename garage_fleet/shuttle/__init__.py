"""The control of one shuttle, without ROS: how far it may drive, and at what velocity."""
