"""A retrieval over DDS on bases with one quirk, with the nodes of `up --sim none`.

A simulator node out of lock step stands in for the bases.
"""

import time
from dataclasses import replace

from support.live import LiveGarage

# isort: split
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.protocol.messages import Fault, ShuttleState
from garage_fleet.protocol.requests import RequestState
from support.scenarios import await_ready, await_rest, await_status
from support.trials import audit_floor

SMALL = Geometry((0.3, 0.3), ShuttleSpec((0.16, 0.16), max_speed=0.4, max_accel=1.0))

_TURNING = {"drive": Drive.DIFFERENTIAL}
_WHEELS = {"odom_frame": "odom"}
_MAP_POSES = {**_WHEELS, "map_pose_rate": 20.0}
_STAMPED = {"enable_stamped_cmd_vel": True}
QUIRKS = {
    "dead band": ({**_TURNING, "min_speed": 0.04, "min_turn_rate": 0.25}, {}),
    "no reverse": ({**_TURNING, "reverse": False}, {}),
    "reboots, with map poses": ({}, {**_MAP_POSES, "reboot_rate": 0.2}),
    "reboots, with wheels alone": ({}, {**_WHEELS, "reboot_rate": 0.1}),
    "glitches of odometry in map": ({}, {"glitch_rate": 0.5}),
    "glitches of map poses": ({}, {**_MAP_POSES, "glitch_rate": 0.5}),
    "clock ahead": ({}, {**_STAMPED, "clock_skew": 1.5}),
    "clock behind": ({}, {**_STAMPED, **_WHEELS, "clock_skew": -1.5}),
}
"""By name: what the garage file says of the shuttles, and the simulator's parameters."""
_LOCATE_RETRY = 10.0  # Seconds after which the operator repeats a `locate`.


def retrieve_with(folder, quirks, *, geometry=SMALL, size=5):
    """Retrieve a car from the last row of a full floor, and check the result with `audit_floor`.

    Return the metres of the worst stop, the reasons of the faults, and how many locates it took.
    """
    spec, parameters = geometry.shuttle, {"driver_time": 0.0, "silence_timeout": 3.0}
    for quirk in quirks:
        spec, parameters = replace(spec, **QUIRKS[quirk][0]), parameters | QUIRKS[quirk][1]
    floor = Floor.standard(size, size)
    garage = Garage.filled(floor, len(floor.spots), replace(geometry, shuttle=spec))
    vehicle = next(it.vehicle for it in garage.parked if it.cell == (size - 1, size // 2))
    with LiveGarage(folder, garage, sim="none", without=["executor"], **parameters) as live:
        live.add("simulator")
        live.start("executor")
        await_ready(live.client)
        operator, request_id = _Operator(live.client), live.client.retrieve(vehicle)

        def is_served(status):
            operator.look_at(status)
            is_done = any(
                it.id == request_id and it.state is RequestState.DONE for it in status.requests
            )
            return is_done and all(
                it.state is ShuttleState.IDLE and floor.is_spot(it.cell) for it in status.shuttles
            )

        await_status(live.client, is_served, "the retrieval", deadline=240.0)
        status = await_rest(live.client)
    return audit_floor(live.state, garage, status), operator.reasons, operator.locates


class _Operator:
    """Locates each shuttle whose odometry was reset, on a cell that only it holds."""

    def __init__(self, client):
        self.reasons, self.locates = set(), 0
        self._client, self._last_locate = client, {}

    def look_at(self, status):
        self.reasons |= {it.reason for it in status.shuttles if it.state is ShuttleState.FAULTED}
        if any(it.state is ShuttleState.MOVING for it in status.shuttles):
            return
        for lost in (it for it in status.shuttles if it.reason == Fault.POSE_LOST.reason):
            others = (it for it in status.shuttles if it is not lost)
            free = set(lost.holds) - {cell for it in others for cell in (it.cell, *it.holds)}
            if free and time.monotonic() > self._last_locate.get(lost.id, 0.0) + _LOCATE_RETRY:
                self._last_locate[lost.id], self.locates = time.monotonic(), self.locates + 1
                self._client.locate(lost.id, min(free))
