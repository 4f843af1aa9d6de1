"""The executors' node."""
