"""Seeded histories of the one-process garage, in which everything goes wrong that can."""

from garage_fleet.experiments.histories.drivers import BrokenPromiseError
from garage_fleet.experiments.histories.history import History, live_through

__all__ = ["BrokenPromiseError", "History", "live_through"]
