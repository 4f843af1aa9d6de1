# The whole garage at a glance.

uint8 MODE_RUNNING=0
uint8 MODE_PAUSED=1   # No move is released, so everything comes to rest on cell centres
uint8 MODE_STOPPED=2  # The emergency stop: every shuttle brakes where it is

uint64 serial             # Only grows, across restarts too
float64 time              # Seconds on the garage's clock
uint8 mode                # One of MODE_*
Vehicle[] vehicles        # Those that are on a shuttle
ShuttleReport[] shuttles  # The whole fleet
Request[] requests        # Those that ended lately, then the open ones
Cell[] closed             # Cells and ports that the operator has closed
string[] warnings         # What the operator should look into
