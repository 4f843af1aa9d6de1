"""What the planner tells the manager: states, reasons and arrival estimates."""
