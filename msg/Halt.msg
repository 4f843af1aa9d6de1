# From the manager straight to the executors, so that a stop needs no planner.

uint64 serial   # Only grows, across restarts too
bool stopped    # Whether the emergency stop is set
uint64 founded  # As in Orders. Only the manager that set a stop can lift it
