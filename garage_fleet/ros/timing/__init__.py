"""The clocks of the nodes: lock step with a simulator, and a wall clock that is set."""
