"""Dead reckoning from the commands, for a base whose readings repeat exactly while it should move.

Either the base is jammed, or its odometry has frozen and it is still driving. No reading shows
which. So the shuttle steers by the pose that its commands would have produced, for at most one
cell: a base with frozen odometry then goes no further than it was allowed. After that it only sends
short pulses (nudges), which add up to about the position tolerance, so that it can still detect the
end of a jam.
"""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.shuttle.localization.frames import apart, compose
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.shuttle.velocity_control import VelocityController


class DeadReckoning:
    """Integrates the commands since the readings last changed.

    It records in the journal that the pose is uncertain. Otherwise a restarted executor would trust
    the pose, and drive the same distance again.
    """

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
        self._mean_nudge_speed = geometry.tolerance / settings.headway_timeout
        """The mean speed of the nudges. A slower command counts as no motion."""
        self._command, self._sent = Velocity(), math.inf
        self._odom: Pose | None = None
        self._map_pose: Pose | None = None
        self._heard = -math.inf
        self._is_frozen = self._is_saved = False
        self._unconfirmed = Pose()
        """The motion commanded since the readings last changed, in the base's frame."""
        self._last_motion: Velocity | None = None
        """The last command that was fast enough to count as motion."""
        self._nudge_cycles = 0
        """The control cycles since the nudges began."""
        if record := journal.get("doubt", shuttle):
            self._odom, self._unconfirmed = Pose(*record["odom"]), Pose(*record["unseen"])
            self._last_motion = record["way"] and Velocity(*record["way"])
            self._is_frozen = self._is_saved = True

    @property
    def is_pose_uncertain(self) -> bool:
        """Tell whether the base may be so far from its pose that this must not be reported."""
        return (
            self._is_frozen
            and self._geometry.shift(Pose(), self._unconfirmed) > self._geometry.leeway
        )

    @property
    def has_given_up(self) -> bool:
        return self._nudge_cycles * self._settings.period >= self._settings.headway_timeout

    def forget(self) -> None:
        """Trust the pose again. Keep only the commands that are too recent to show in it."""
        if self._is_saved:
            self._journal.drop("doubt", self._shuttle)
        self._is_frozen = self._is_saved = False
        self._unconfirmed = Pose()
        self._last_motion, self._nudge_cycles = None, 0
        self._integrate(self._command, self._geometry.shuttle.lag)

    def on_readings(self, heard: float, odom: Pose | None, map_pose: Pose | None) -> None:
        """Take the newest odometry and map pose, unprocessed, and the odometry's time."""
        if odom != self._odom or self._map_pose not in (None, map_pose):
            self.forget()
        elif heard > self._heard:
            self._is_frozen = True
        self._heard, self._odom, self._map_pose = heard, odom, map_pose
        if self.is_pose_uncertain and not self._is_saved:
            self._is_saved = True
            record = {"odom": odom, "unseen": self._unconfirmed, "way": self._last_motion}
            self._journal.put("doubt", self._shuttle, record)

    def assumed(self, pose: Pose) -> Pose:
        """Return the pose to steer by."""
        return compose(pose, self._unconfirmed) if self._is_frozen else pose

    def on_command(self, now: float, command: Velocity) -> Velocity:
        """Integrate a command. Return it, or the nudge to send in its place."""
        if self._is_frozen and apart(Pose(), self._unconfirmed) > min(self._geometry.pitch):
            self.on_brake(now)
            self._velocity_controller.brake()
            return self.nudge()
        self._switch_command(now, command)
        self._integrate(command, self._settings.period)
        if self._velocity_controller.speed(command) >= self._mean_nudge_speed:
            self._nudge_cycles = 0
            return command
        return self.nudge() if self._is_frozen and self._last_motion else command

    def on_brake(self, now: float) -> None:
        command = self._command
        if any(command):
            self._switch_command(now, Velocity())
            self._integrate(
                command,
                self._velocity_controller.speed(command) / self._geometry.shuttle.max_accel / 2,
            )

    def nudge(self) -> Velocity:
        """Return this cycle's nudge. It is usually zero, since few bases can move very slowly."""
        velocity_controller, settings = self._velocity_controller, self._settings
        self._nudge_cycles += 1
        if self._last_motion is None or self.has_given_up:
            return Velocity()
        nudge = velocity_controller.nudge(self._last_motion)
        # A dead band makes each nudge larger, so there are fewer of them, but at least two.
        max_nudge_speed = self._mean_nudge_speed * settings.headway_timeout / settings.period / 3
        speed = max(
            min(velocity_controller.speed(nudge), max_nudge_speed), velocity_controller.rest_speed
        )
        return (
            Velocity() if self._nudge_cycles % math.ceil(speed / self._mean_nudge_speed) else nudge
        )

    def _switch_command(self, now: float, command: Velocity) -> None:
        """If this command is late, integrate the previous one for the extra time."""
        held = min(now - self._sent, self._geometry.shuttle.command_timeout)
        self._integrate(self._command, max(held - self._settings.period, 0.0))
        self._command, self._sent = command, now

    def _integrate(self, velocity: Velocity, seconds: float) -> None:
        self._unconfirmed = compose(self._unconfirmed, Pose(*(part * seconds for part in velocity)))
        if self._velocity_controller.speed(velocity) >= self._mean_nudge_speed:
            self._last_motion = velocity
