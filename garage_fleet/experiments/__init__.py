"""Generators, traffic, the paper's figures and benchmarks."""
