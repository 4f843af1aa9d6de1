"""Short digests that tell one garage file from another."""

import hashlib

from garage_fleet.model.garage import Garage


def floor_of(garage: Garage) -> str:
    """Describe what a journal's cells and poses mean. It is stored, so its form is fixed."""
    floor, (across, down) = garage.floor, garage.geometry.pitch
    layout = _digest(
        [[list(cell) for cell in cells] for cells in (floor.ports, sorted(floor.blocked))]
    )
    return f"{floor.rows} x {floor.cols} cells of {across:g} x {down:g} m, layout {layout}"


def site_of(garage: Garage) -> str:
    """Return a digest of all that the running nodes must agree on: floor and shuttle limits."""
    spec = garage.geometry.shuttle
    limits = (*spec.footprint, spec.max_speed, spec.max_accel, spec.command_timeout, spec.lag)
    numbers = [float(number) for number in (*limits, garage.geometry.pose_error)]
    quirks = [float(spec.min_speed), float(spec.min_turn_rate), spec.reverse]
    return _digest([floor_of(garage), spec.drive.value, numbers, quirks, garage.port_clearance])


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]
