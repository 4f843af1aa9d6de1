"""The planners. Each takes a problem and returns a plan."""
