# From the manager: all that the planner is to work on.

uint8 MODE_RUNNING=0
uint8 MODE_PAUSED=1   # No move is released, so everything comes to rest on cell centres
uint8 MODE_STOPPED=2  # The emergency stop: every shuttle brakes where it is

uint64 serial          # Only grows, across restarts too
string site            # Digest of the floor and the shuttles' limits. All nodes must agree on it
uint64 founded         # Identifies the manager's journal, so that nodes obey one manager only
uint8 mode             # One of MODE_*
Member[] members       # The whole fleet
Task[] tasks           # In order of precedence
Cell[] closed          # Cells and ports that the operator has closed
string shuffle         # The id of the open shuffle request, if there is one
string shuffle_method  # Its method
