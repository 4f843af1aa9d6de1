"""Moves a base a little, to find its dead band and time-out, and whether it reverses.

The base is commanded along its own x axis, slowly and then faster, until it moves. Then the
commands stop, and it must stop by itself; if it is late, it gets a zero velocity. It drives back,
and its rotation is tested in the same way. No speed is tried that the garage file could not state.
"""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import pairwise

from rclpy.node import Node

from garage_fleet.bringup.doctor.probe import Probe
from garage_fleet.bringup.doctor.wiring import Wiring
from garage_fleet.model.errors import GarageError
from garage_fleet.model.geometry import DEAD_BAND_MARGIN, Drive, Geometry
from garage_fleet.protocol.messages import Mode
from garage_fleet.protocol.status import Status

_MARGIN = 0.2  # Seconds for the odometry to show a change, and for us to see it.
_ACCURACY = 0.12  # Seconds by which a measured time-out may be too long, with odometry at 10 Hz.
_VELOCITY_RATIO = 1.2  # The ratio between two velocities that are tried.
_SLOWEST_TURN = 0.04  # Radians a second. Lining up with a lane needs about twice as much.


@dataclass
class Outcome:
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def check_may_move(status: Status | None) -> None:
    """Raise GarageError unless nothing else on the floor moves, or is about to."""
    if status is None:
        return
    if status.mode is Mode.STOPPED:
        raise GarageError("nothing is tried while the emergency stop is set")
    if status.mode is not Mode.PAUSED or any(
        it.state in ("moving", "waiting") for it in status.shuttles
    ):
        raise GarageError("the trial moves a base; pause the garage first, and let it come to rest")


def try_base(node: Node, shuttle: str, geometry: Geometry) -> Outcome:
    """Return how a base differs from what the garage file says of it."""
    wiring = Wiring(node, shuttle)
    if not wiring.base_commands:
        return Outcome([f"nothing takes commands on {wiring.cmd_vel.name}"])
    with ExitStack() as stack:
        probe = Probe(node, wiring, geometry.shuttle, stack)
        if not probe.connect():
            return Outcome(["the base was not reached, so nothing was tried"])
        probe.stop()  # A base at rest may report slowly until commands come.
        trial = _Trial(probe, geometry)
        if trial.drive():
            trial.turn()
        return trial.outcome


class _Trial:
    def __init__(self, probe: Probe, geometry: Geometry) -> None:
        self.outcome = Outcome()
        self._probe, self._geometry, self._spec = probe, geometry, geometry.shuttle
        self._radius = math.hypot(*geometry.shuttle.footprint) / 2
        self._noise = {
            axis: max(abs(value) for _, value in probe.readings(axis)) for axis in ("x", "yaw")
        }
        self._tried = self._started = 0.0
        """The last velocity that was tried, and when it was first commanded."""

    def drive(self) -> bool:
        """Try the x axis. Return whether the base moved."""
        spec, geometry, problems = self._spec, self._geometry, self.outcome.problems
        slowest = min(
            geometry.leeway / 2 / (spec.command_timeout + spec.lag + 4 * _MARGIN),
            spec.max_accel * _MARGIN / 2,
        )
        speeds = self._test_velocities("x", slowest, spec.min_speed, geometry.highest_min_speed)
        speed = self._first_obeyed("x", speeds, spec.max_accel)
        if speed is None:
            problems.append(
                f"told to go forward at up to {self._tried:.2g} m/s, its odometry's twist showed "
                "no such motion; check that the motors are on, and that the twist is filled in, in "
                "the base's frame. If its dead band is wider than that, this floor is too tight"
            )
            return False
        problems += self._timeout_problems(speed)
        self._probe.stop()
        if speed > speeds[0]:
            problems.append(_dead_band("min_speed", speeds, speed, "m/s"))
        if spec.reverse and not self._go_back("x", speed):
            way_out = (
                "write `reverse: false` under `shuttle` in the garage file"
                if spec.drive is Drive.DIFFERENTIAL
                else "a holonomic shuttle must, so allow it in the base's driver"
            )
            problems.append(f"it does not drive backwards; {way_out}")
        if (ahead := self._probe.travel("x")) > geometry.tolerance:
            self.outcome.notes.append(f"the trial has left it {ahead:.3f} m ahead; put it back")
        return True

    def turn(self) -> None:
        spec, geometry = self._spec, self._geometry
        slowest = min(_SLOWEST_TURN, geometry.tolerance / self._radius)  # In a second.
        rates = self._test_velocities(
            "yaw", slowest, spec.min_turn_rate, geometry.highest_min_turn_rate
        )
        rate = self._first_obeyed("yaw", rates, spec.max_accel / self._radius)
        self._probe.stop()
        if rate is None:
            # A holonomic shuttle turns only to correct its heading.
            is_needed = spec.drive is Drive.DIFFERENTIAL
            (self.outcome.problems if is_needed else self.outcome.notes).append(
                f"told to turn at up to {self._tried:.2g} rad/s, its odometry's twist showed no "
                "turn; check that the twist is filled in. A wider dead band cannot be allowed for"
            )
            return
        self._go_back("yaw", rate)
        if rate > rates[0]:
            self.outcome.problems.append(_dead_band("min_turn_rate", rates, rate, "rad/s"))

    def _test_velocities(
        self, axis: str, slowest: float, stated: float, highest: float
    ) -> list[float]:
        """Return the velocities to try. The first is one that the garage file says it obeys."""
        visible = min(max(slowest, 4 * self._noise[axis]), highest)
        velocities = [max(visible, stated * DEAD_BAND_MARGIN)]
        while velocities[-1] < highest:
            velocities.append(min(float(f"{velocities[-1] * _VELOCITY_RATIO:.2g}"), highest))
        return velocities

    def _first_obeyed(self, axis: str, velocities: list[float], accel: float) -> float | None:
        """Command each velocity in turn, and return as soon as the base moves at one.

        A base may move without reporting a velocity. So each try is reversed, and the trial ends if
        the pose has moved too far.
        """
        probe, spec, geometry, start = self._probe, self._spec, self._geometry, self._probe.pose
        room = max(geometry.leeway / 2, 2 * geometry.pose_error)

        def is_moving() -> bool:
            return any(it > self._tried / 2 for _, it in probe.readings(axis, self._started))

        def has_strayed() -> bool:
            return geometry.shift(start, probe.pose) > room

        for value in velocities:
            self._tried, self._started = value, time.monotonic()
            seconds = spec.lag + value / accel / 2 + _MARGIN
            if value == velocities[0]:  # Motors may have to wake, and a skewed clock to be found.
                seconds += _MARGIN + probe.clock.is_suspect * 2 * spec.command_timeout
            probe.command(axis, value, seconds, until=lambda: is_moving() or has_strayed())
            if is_moving():
                return value
            if has_strayed():
                break
            if spec.reverse or axis == "yaw":
                probe.command(axis, -value, seconds, until=has_strayed)
        return None

    def _timeout_problems(self, speed: float) -> Iterator[str]:
        """Stop commanding a base that has just started to move, and measure when it stops.

        A stop appears in the odometry as late as the start did, so that delay is subtracted.
        """
        probe, spec = self._probe, self._spec
        to_start = self._crossings(speed / 2)[-1] - self._started
        delay = min(max(to_start, 0.0), spec.lag + speed / spec.max_accel / 2)
        overdue = probe.last_sent + delay + spec.command_timeout + _ACCURACY

        def is_decided() -> bool:
            heard, now = probe.readings("x")[-1]
            return now <= speed / 2 or heard > overdue

        if not probe.wait(overdue + _MARGIN - time.monotonic(), is_decided):
            yield "its odometry ceased along with the commands, so its stop was not seen"
        elif probe.readings("x")[-1][1] > speed / 2 or self._crossings(speed / 2)[-1] > overdue:
            yield (
                f"it drives on for more than {spec.command_timeout + _ACCURACY:.2f} s when "
                f"commands cease; give its driver a time-out of at most {spec.command_timeout:g} "
                "s, or state the true one as `command_timeout`"
            )

    def _crossings(self, speed: float) -> list[float]:
        """Return when the base passed `speed`, up or down: midway between two readings."""
        readings = [(self._started, 0.0), *self._probe.readings("x")]
        return [
            (start + end) / 2
            for (start, before), (end, after) in pairwise(readings)
            if (before > speed) != (after > speed)
        ]

    def _go_back(self, axis: str, value: float) -> bool:
        """Undo the travel so far. Return whether the base was seen to move that way."""
        probe, spec, since = self._probe, self._spec, time.monotonic()
        longest = spec.command_timeout + 2 * spec.lag + 4 * _MARGIN
        probe.command(axis, -value, min(max(probe.travel(axis) / value, _MARGIN), longest))
        probe.stop()
        return any(it < -value / 4 for _, it in probe.readings(axis, since))


def _dead_band(key: str, velocities: list[float], obeyed: float, unit: str) -> str:
    ignored = velocities[velocities.index(obeyed) - 1]
    return (
        f"it has a dead band: it ignores {ignored:.2g} {unit}, and obeys {obeyed:g} {unit}; "
        f"write `{key}: {obeyed:g}` under `shuttle` in the garage file"
    )
