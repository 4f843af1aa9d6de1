# How a shuttle stands, as the planner sees it.

uint8 STATE_STARTING=0  # Has yet to say where it stands
uint8 STATE_IDLE=1
uint8 STATE_MOVING=2
uint8 STATE_WAITING=3   # For another shuttle to clear its way
uint8 STATE_PINNED=4    # On a port, for a driver
uint8 STATE_STOPPED=5   # Sound, but held by the emergency stop or by a shuttle that is not
uint8 STATE_FAULTED=6
uint8 STATE_SILENT=7

string id         # The shuttle's name, which its topics start with
Cell cell         # The last cell that it is known to have reached
uint8 state       # One of STATE_*
string reason     # Why it is not in service
Cell[] holds      # While it is out of the plan: where it may be, which nothing else enters
Cell[] route      # The cells ahead of it, released and planned
string waits_for  # The shuttle in its way, if there is one
