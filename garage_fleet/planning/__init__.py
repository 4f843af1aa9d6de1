"""Planners: a problem goes in, a plan comes out."""
