"""The request manager's node."""
