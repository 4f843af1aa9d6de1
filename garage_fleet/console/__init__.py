"""The operator's console: a web page, its server, and the node that runs them.

Only `node` needs ROS to be imported. The page is in static/, served as it is written.
"""
