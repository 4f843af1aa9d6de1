"""The running garage's decisions: the life of a request, and the release of moves."""
