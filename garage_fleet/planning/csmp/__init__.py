"""Concatenated single-vehicle motion primitives (CSMP): the heuristics of the paper."""
