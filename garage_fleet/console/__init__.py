"""The operator's console: a web page, its server, and the node that runs them.

Only the subpackage `ros` imports ROS. The page is in static/, and is served without a build step.
"""
