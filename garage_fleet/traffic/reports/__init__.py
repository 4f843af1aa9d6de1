"""What the planner tells the manager: states, reasons and estimates. No plan depends on these."""
