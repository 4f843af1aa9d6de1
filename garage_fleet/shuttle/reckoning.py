"""Where a base may be while its pose stands perfectly still, although it is told to drive.

Either it is jammed, or its odometry has frozen and it drives blind; no reading tells which. So
the shuttle steers by where its commands would have taken it, and a blind base goes no further
than it was allowed. Then it creeps, by no more than the tolerance, so that the end of a jam still
shows.
"""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.frames import compose
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.steering import Steering


class Reckoning:
    def __init__(self, geometry: Geometry, settings: ExecutorSettings, steering: Steering) -> None:
        self._geometry = geometry
        self._settings = settings
        self._speed = steering.speed
        self._creep_speed = geometry.tolerance / settings.headway_timeout
        self._command = Velocity()
        self._seen: Pose | None = None
        self._heard = -math.inf
        self.forget()

    @property
    def is_in_doubt(self) -> bool:
        """Tell whether the base may be too far from its pose for that to be told as its place."""
        return self._repeats and self._geometry.shift(Pose(), self._unseen) > self._geometry.leeway

    @property
    def has_given_up(self) -> bool:
        return self._crept >= self._settings.headway_timeout

    def forget(self) -> None:
        """Take the pose as true. The commands on their way have yet to show in it."""
        self._unseen = Pose()
        self._creep: Velocity | None = None
        self._repeats, self._crept = False, 0.0
        self._add(self._command, self._geometry.shuttle.lag)

    def on_pose(self, heard: float, pose: Pose) -> None:
        if pose != self._seen:
            self.forget()
        elif heard > self._heard:
            self._repeats = True
        self._seen, self._heard = pose, heard

    def assumed(self, pose: Pose) -> Pose:
        """Return the pose to steer by."""
        return compose(pose, self._unseen) if self._repeats else pose

    def on_command(self, command: Velocity) -> Velocity:
        """Count a command to drive in. Return it, or the creep if it has died away."""
        self._command = command
        self._add(command, self._settings.period)
        if (speed := self._speed(command)) >= self._creep_speed:
            self._creep = Velocity(*(part * self._creep_speed / speed for part in command))
            self._crept = 0.0
            return command
        return self.creep() or command

    def on_brake(self) -> None:
        command, self._command = self._command, Velocity()
        self._add(command, self._speed(command) / self._geometry.shuttle.max_accel / 2)

    def creep(self) -> Velocity | None:
        """Return a command for one period that tries whether the base is free, if one is due."""
        if self._creep is None or self.has_given_up:
            return None
        self._crept += self._settings.period
        return self._creep

    def _add(self, velocity: Velocity, seconds: float) -> None:
        self._unseen = compose(self._unseen, Pose(*(part * seconds for part in velocity)))
