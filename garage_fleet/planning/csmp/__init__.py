"""The paper's heuristics, which couple single motion primitives (CSMP)."""
