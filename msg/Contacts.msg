# From a simulator: the collisions, detected from geometry or physics and never from the plan.

uint32 count      # Contacts so far
Contact[] latest  # The last hundred at most
uint32 stalls     # How often the simulator has stalled a base on purpose
