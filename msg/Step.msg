# Keeps a simulator and its executors in lock step. The simulator sends one on `step` after its
# odometry, and each executor node answers on `step_done` after its commands.

string sender      # The node's name
float64 time       # Seconds on the simulated clock. An answer repeats that of its step
string[] shuttles  # Those whose `odom`, or `cmd_vel`, was sent for this step
