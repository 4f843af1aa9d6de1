"""Time in the nodes: lock step with a simulator, and jumps of the wall clock."""
