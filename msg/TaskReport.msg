# How a task stands.

uint8 STAGE_QUEUED=0
uint8 STAGE_MOVING=1
uint8 STAGE_ARRIVED=2   # A bring's shuttle stands pinned on its port
uint8 STAGE_FINISHED=3  # A stow's shuttle has reached a spot, or a shuffle is complete
uint8 STAGE_FAILED=4

string id         # That of its request
uint8 stage       # One of STAGE_*
string shuttle    # Empty until one is chosen
bool has_port     # Whether a port is chosen
Cell port         # Where the shuttle is brought
bool has_eta      # Whether `eta` is known
float64 eta       # Seconds until it arrives
float64 progress  # The share of a shuffle's moves that have been released, from 0 to 1
string reason     # Why it waits, or failed
