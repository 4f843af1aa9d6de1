# The state of a shuttle, as the planner sees it.

uint8 STATE_STARTING=0  # Has not reported its position yet
uint8 STATE_IDLE=1
uint8 STATE_MOVING=2
uint8 STATE_WAITING=3   # For another shuttle to clear its way
uint8 STATE_PINNED=4    # On a port, for a driver
uint8 STATE_STOPPED=5   # Has no fault, but is held by the emergency stop or by a failed shuttle
uint8 STATE_FAULTED=6
uint8 STATE_SILENT=7

string id         # The shuttle's name, which its topics start with
Cell cell         # The last cell that it is known to have reached
uint8 state       # One of STATE_*
string reason     # Why it is not in service
Cell[] holds      # While it is out of the plan: the cells reserved because it may be there
Cell[] route      # The cells ahead of it, released and planned
string waits_for  # The shuttle in its way, if there is one
