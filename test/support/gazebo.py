"""Geometries for the tests in Gazebo, and the marks that skip them where it is missing."""

import pytest

from garage_fleet.model.errors import GarageError
from garage_fleet.model.geometry import Geometry, ShuttleSpec
from garage_fleet.sim.gazebo.installation import Installation

FULL_SIZE = Geometry()
TABLE_TOP = Geometry((0.3, 0.3), ShuttleSpec((0.22, 0.22), max_speed=0.2, max_accel=0.5))


def _why_no_classic():
    try:
        Installation.find()
    except GarageError as error:
        return str(error)
    return ""


needs_classic = pytest.mark.skipif(bool(_why_no_classic()), reason=_why_no_classic())
