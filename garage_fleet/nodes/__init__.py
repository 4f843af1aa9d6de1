"""The ROS 2 layer: thin nodes round the garage's decisions, and a client for them.

`parameters`, `places`, `supervisor`, `lifeline`, `throttle` and `worker` import no ROS.
"""
