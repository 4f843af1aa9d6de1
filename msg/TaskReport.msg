# The state of a task.

uint8 STAGE_QUEUED=0
uint8 STAGE_MOVING=1
uint8 STAGE_ARRIVED=2   # The shuttle of a bring task is on its port, and is kept there
uint8 STAGE_FINISHED=3  # The shuttle of a stow task has reached a spot, or a shuffle is complete
uint8 STAGE_FAILED=4

string id         # The id of its request
uint8 stage       # One of STAGE_*
string shuttle    # Empty until one is chosen
bool has_port     # Whether a port is chosen
Cell port         # Where the shuttle is brought
bool has_eta      # Whether `eta` is known
float64 eta       # Seconds until it arrives
float64 progress  # The share of a shuffle's moves that have been released, from 0 to 1
string reason     # Why it waits, or failed
