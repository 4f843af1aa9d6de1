"""The public functions that read a garage file. This is also a released import path.

They leave out the size check that the commands pass to `garage_fleet.model.files.garage_file`.
"""

from pathlib import Path

from garage_fleet.model.files import garage_file
from garage_fleet.model.files.garage_file import dump_garage, save_garage
from garage_fleet.model.garage import Garage

__all__ = ["dump_garage", "load_garage", "parse_garage", "save_garage"]


def load_garage(path: Path | str) -> Garage:
    """Read a garage file, in YAML or JSON. Raises InputError if it is missing or wrong."""
    return garage_file.load_garage(path)


def parse_garage(text: str, name: str = "garage") -> Garage:
    """Read the text of a garage file. Raises InputError, whose message calls the text `name`."""
    return garage_file.parse_garage(text, name)
