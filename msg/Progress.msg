# How far a shuttle has come, for the planner and for its peers.

uint8 FAULT_NONE=0
uint8 FAULT_POSE_STALE=1  # Its odometry has stopped coming
uint8 FAULT_POSE_LOST=2   # Its odometry was reset, or has no anchor
uint8 FAULT_SAFETY_STOP=3
uint8 FAULT_OFF_CORRIDOR=4
uint8 FAULT_NO_HEADWAY=5
uint8 FAULT_TWIN=6        # Two executors run with its id
uint8 FAULT_WRONG_SITE=7  # Its executor and the planner have different garage files
uint8 FAULT_BAD_ROUTE=8
uint8 FAULT_JOURNAL=9     # Its executor cannot write its journal
uint8 FAULT_CLOCK_SKEW=10 # Its base's clock and its executor's disagree
uint8 FAULT_POSE_IMPOSSIBLE=11  # Its poses have been impossible for too long

string shuttle    # Whose progress it is
uint64 session    # Drawn at random each time that an executor starts
uint64 serial     # Grows within a session
uint64 route      # The serial of the newest route that it has
uint64 epoch      # The epoch that it has acknowledged, by coming to rest. 0 while it has not
uint64 done       # The number of the last move of this epoch that it has finished
bool has_ahead    # Whether it has started the next move
float64 ahead     # Metres that it has gone in that move
bool has_pose     # Whether it knows where it is
PlanarPose pose   # Where it is
uint8 fault       # One of FAULT_*
string waits_for  # The shuttle in its way, if there is one
