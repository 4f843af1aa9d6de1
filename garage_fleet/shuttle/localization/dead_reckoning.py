"""Where a base may be while its readings repeat exactly, although it is told to drive.

Either it is jammed, or its odometry has frozen and it drives blind; no reading tells which. So
the shuttle steers by where its commands would have taken it, and for no more than a cell: a blind
base then goes no further than it was allowed. After that it only nudges the base now and then, by
about the tolerance in all, so that the end of a jam still shows.
"""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.shuttle.localization.frames import apart, compose
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.velocity_control import VelocityController


class DeadReckoning:
    """Keeps a doubt in the journal, or a restarted executor would drive the same way again."""

    def __init__(
        self,
        shuttle: str,
        geometry: Geometry,
        journal: Journal,
        settings: ExecutorSettings,
        velocity_controller: VelocityController,
    ) -> None:
        self._shuttle = shuttle
        self._geometry = geometry
        self._journal = journal
        self._settings = settings
        self._velocity_controller = velocity_controller
        self._nudging = geometry.tolerance / settings.headway_timeout
        """The mean speed of the nudges. A slower command has died away."""
        self._command, self._sent = Velocity(), math.inf
        self._odom: Pose | None = None
        self._map_pose: Pose | None = None
        self._heard = -math.inf
        self._repeats = self._is_saved = False
        self._unseen = Pose()
        """Where the commands since the last change would have taken it, in its own frame."""
        self._way: Velocity | None = None
        """The last of them that had not died away."""
        self._nudged = 0
        """The periods since it began to nudge."""
        if record := journal.get("doubt", shuttle):
            self._odom, self._unseen = Pose(*record["odom"]), Pose(*record["unseen"])
            self._way = record["way"] and Velocity(*record["way"])
            self._repeats = self._is_saved = True

    @property
    def is_in_doubt(self) -> bool:
        """Tell whether the base may be too far from its pose for that to be told as its place."""
        return self._repeats and self._geometry.shift(Pose(), self._unseen) > self._geometry.leeway

    @property
    def has_given_up(self) -> bool:
        return self._nudged * self._settings.period >= self._settings.headway_timeout

    def forget(self) -> None:
        """Take the pose as true. The commands on their way have yet to show in it."""
        if self._is_saved:
            self._journal.drop("doubt", self._shuttle)
        self._repeats = self._is_saved = False
        self._unseen = Pose()
        self._way, self._nudged = None, 0
        self._add(self._command, self._geometry.shuttle.lag)

    def on_readings(self, heard: float, odom: Pose | None, map_pose: Pose | None) -> None:
        """Take the newest of each, as they came."""
        if odom != self._odom or self._map_pose not in (None, map_pose):
            self.forget()
        elif heard > self._heard:
            self._repeats = True
        self._heard, self._odom, self._map_pose = heard, odom, map_pose
        if self.is_in_doubt and not self._is_saved:
            self._is_saved = True
            record = {"odom": odom, "unseen": self._unseen, "way": self._way}
            self._journal.put("doubt", self._shuttle, record)

    def assumed(self, pose: Pose) -> Pose:
        """Return the pose to steer by."""
        return compose(pose, self._unseen) if self._repeats else pose

    def on_command(self, now: float, command: Velocity) -> Velocity:
        """Count a command to drive in, and return it or what is to be sent in its place."""
        if self._repeats and apart(Pose(), self._unseen) > min(self._geometry.pitch):
            self.on_brake(now)
            self._velocity_controller.brake()
            return self.nudge()
        self._hold(now, command)
        self._add(command, self._settings.period)
        if self._velocity_controller.speed(command) >= self._nudging:
            self._nudged = 0
            return command
        return self.nudge() if self._repeats and self._way else command

    def on_brake(self, now: float) -> None:
        command = self._command
        if any(command):
            self._hold(now, Velocity())
            self._add(
                command,
                self._velocity_controller.speed(command) / self._geometry.shuttle.max_accel / 2,
            )

    def nudge(self) -> Velocity:
        """Return the next period's command. Mostly it is zero, since few bases can creep."""
        velocity_controller, settings = self._velocity_controller, self._settings
        self._nudged += 1
        if self._way is None or self.has_given_up:
            return Velocity()
        nudge = velocity_controller.nudge(self._way)
        # A dead band makes a nudge larger, so they come more rarely; but at least two do come.
        rarest = self._nudging * settings.headway_timeout / settings.period / 3
        speed = max(min(velocity_controller.speed(nudge), rarest), velocity_controller.crawl)
        return Velocity() if self._nudged % math.ceil(speed / self._nudging) else nudge

    def _hold(self, now: float, command: Velocity) -> None:
        """The base has held the last command for as long as this one is late."""
        held = min(now - self._sent, self._geometry.shuttle.command_timeout)
        self._add(self._command, max(held - self._settings.period, 0.0))
        self._command, self._sent = command, now

    def _add(self, velocity: Velocity, seconds: float) -> None:
        self._unseen = compose(self._unseen, Pose(*(part * seconds for part in velocity)))
        if self._velocity_controller.speed(velocity) >= self._nudging:
            self._way = velocity
