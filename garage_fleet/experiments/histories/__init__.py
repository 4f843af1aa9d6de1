"""Fault histories: seeded runs of the one-process garage with random faults of every kind."""

from garage_fleet.experiments.histories.drivers import BrokenPromiseError
from garage_fleet.experiments.histories.history import History, live_through

__all__ = ["BrokenPromiseError", "History", "live_through"]
