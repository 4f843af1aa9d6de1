# From the manager straight to the executors, so that a stop needs no planner.

uint64 serial  # Only grows, across restarts too
bool stopped   # Whether the emergency stop is set
