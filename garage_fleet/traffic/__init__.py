"""The planner node's decisions: task allocation, reservations, the release of moves, and recall."""
