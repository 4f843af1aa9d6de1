"""Keeps a simulator's bases in step with the fleet, as the operator changes it."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import distance
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Velocity
from garage_fleet.model.ids import check_shuttle_id
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import Member
from garage_fleet.ros.parameters import settings_from
from garage_fleet.sim.base import Flaws
from garage_fleet.sim.builtin import BuiltinBases
from garage_fleet.sim.gazebo.classic import ClassicBases
from garage_fleet.sim.sensors import Sensors


class SimulatedFloor:
    """Places and removes shuttles automatically, as people would on a real floor."""

    def __init__(self, garage: Garage, journal: Journal, parameters: Mapping[str, Any]) -> None:
        self._garage = garage
        self._journal = journal
        self._rest_speed = garage.geometry.shuttle.max_speed / 100
        self._placed: dict[str, int] = journal.load("placed")
        own_odometry = parameters["odom_frame"] != "map"
        self._uses_stamps = bool(parameters["clock_skew"])
        engine = BuiltinBases if parameters["engine"] == "builtin" else ClassicBases
        if engine is not BuiltinBases and own_odometry:
            raise InputError("parameter odom_frame: Gazebo's odometry is always in map")
        for name in ("reboot_rate", "clock_skew"):
            if engine is not BuiltinBases and parameters[name]:
                raise InputError(f"parameter {name}: Gazebo's bases lack it; use --sim builtin")
        flaws = settings_from(Flaws, parameters)
        self.bases: BuiltinBases | ClassicBases = engine(
            garage, journal, start_time=time.time(), flaws=flaws, seed=parameters["seed"]
        )
        self.sensors = Sensors(
            self.bases, garage.geometry, own_odometry=own_odometry, seed=parameters["seed"] + 1
        )
        self.sensors.reboot_rate = parameters["reboot_rate"]
        self.sensors.glitch_rate = parameters["glitch_rate"]

    def follow(self, members: Sequence[Member], founded: int) -> None:
        bases = self.bases
        for shuttle in set(bases.shuttles) - {member.shuttle for member in members}:
            bases.remove(shuttle)
            self._placed.pop(shuttle, None)
            self._journal.drop("placed", shuttle)
        for member in members:
            placed = self._placed.get(member.shuttle)
            if placed == member.placed:
                continue
            check_shuttle_id(member.shuttle)
            is_from_garage_file = member.placed == founded
            if not (is_from_garage_file and placed is None and member.shuttle in bases.shuttles):
                if not (is_from_garage_file or self._is_clear(member)):
                    continue  # Try again when the orders are repeated.
                bases.add(member.shuttle, self._garage.geometry.centre(member.cell))
                bases.command(member.shuttle, Velocity())  # So that it reports at once.
            self._placed[member.shuttle] = member.placed
            self._journal.put("placed", member.shuttle, member.placed)
        if isinstance(bases, ClassicBases):
            bases.loaded = {member.shuttle for member in members if member.vehicle}

    def command(self, shuttle: str, velocity: Velocity, stamp: float) -> None:
        """Pass a command on. Only a base with a clock of its own reads the stamp."""
        if self._uses_stamps and isinstance(self.bases, BuiltinBases):
            self.bases.command(shuttle, velocity, stamp)
        else:
            self.bases.command(shuttle, velocity)

    def _is_clear(self, member: Member) -> bool:
        """Tell whether no other base is on the member's cell, or driving beside it."""
        for shuttle in set(self.bases.shuttles) - {member.shuttle}:
            pose, velocity = self.bases.read(shuttle)
            reach = 1 if math.hypot(velocity.x, velocity.y) > self._rest_speed else 0
            under = self._garage.geometry.cells_under(pose)
            if any(distance(cell, member.cell) <= reach for cell in under):
                return False
        return True

    def close(self) -> None:
        if isinstance(self.bases, ClassicBases):
            self.bases.close()
