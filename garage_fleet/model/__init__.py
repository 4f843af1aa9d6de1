"""The floor, tasks, plans, the collision rules, metrics and the file formats."""
