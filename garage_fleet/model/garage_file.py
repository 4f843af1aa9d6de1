"""A released import path. The code is in `garage_fleet.model.files.garage_file`."""

from garage_fleet.model.files.garage_file import dump_garage, load_garage, parse_garage, save_garage

__all__ = ["dump_garage", "load_garage", "parse_garage", "save_garage"]
