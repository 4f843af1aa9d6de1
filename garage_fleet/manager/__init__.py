"""The request manager's decisions: requests, vehicles and the operator's controls."""
