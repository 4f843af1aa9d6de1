"""What the nodes tell each other, and the journal in which each keeps its state."""
