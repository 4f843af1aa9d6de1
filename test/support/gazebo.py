"""Geometries for the tests in Gazebo, and the marks that skip them where it is missing."""

import pytest

from garage_fleet.model.errors import GarageError
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.sim.gazebo.installation import Installation

FULL_SIZE = Geometry()
TABLE_TOP = Geometry((0.3, 0.3), ShuttleSpec((0.22, 0.22), max_speed=0.2, max_accel=0.5))
GEOMETRIES = {
    "table-holonomic": TABLE_TOP,
    "table-differential": Geometry(
        (0.3, 0.3), ShuttleSpec((0.18, 0.15), 0.2, 0.5, Drive.DIFFERENTIAL)
    ),
    "full-holonomic": FULL_SIZE,
    "full-differential": Geometry((6.2, 6.2), ShuttleSpec((5.3, 2.3), drive=Drive.DIFFERENTIAL)),
}


def _why_no_classic():
    try:
        Installation.find()
    except GarageError as error:
        return str(error)
    return ""


needs_classic = pytest.mark.skipif(bool(_why_no_classic()), reason=_why_no_classic())
