"""One shuttle's decisions: how far may I go, and at what velocity."""
