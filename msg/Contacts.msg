# From a simulator: what has touched, found from geometry or physics and never from the plan.

uint32 count      # Contacts so far
Contact[] latest  # The last hundred at most
uint32 stalls     # How often the simulator has jammed a base on purpose
