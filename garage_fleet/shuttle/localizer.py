"""Where a shuttle is on the floor, from its odometry and any map poses.

Times are those at which messages arrive, never their stamps, so no two clocks need agree. One
that may have `waited` to be read counts as that much older.
"""

import math

from garage_fleet.dispatch.journal import Journal
from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.frames import apart, compose, inverse, wrapped
from garage_fleet.shuttle.settings import ExecutorSettings

_MAP_POSE_WEIGHT = 0.4  # Smooths the noise of map poses, and still keeps up with slip.
_MAP_POSE_TRUST = 2.0  # Seconds for which a map pose outranks the operator's word.
_CONVINCING = 3  # Map poses in a row that are believed, however far off they are.
_SAVE_PERIOD = 0.25


class Localizer:
    """Keeps the anchor, which is the pose of the odometry's frame in `map`, in the journal.

    `pose` is None until there is an anchor, and again once the odometry has been reset.
    """

    def __init__(
        self, shuttle: str, geometry: Geometry, journal: Journal, settings: ExecutorSettings
    ) -> None:
        self.pose: Pose | None = None
        self.velocity = Velocity()
        self.heard = -math.inf
        """When the last odometry came."""
        self.driven_until = -math.inf
        """When the base is at rest, if it is told to stop now."""
        self._shuttle = shuttle
        self._geometry = geometry
        self._journal = journal
        self._settings = settings
        self._in_map = False
        self._corrected = self._saved = -math.inf
        self._contradictions = 0
        record = journal.get("anchor", shuttle) or {}
        self._anchor = Pose(*record["anchor"]) if record.get("anchor") else None
        self.odom = self._saved_odom = Pose(*record["odom"]) if record else None
        self.map_pose: Pose | None = None
        """It and `odom` are the newest readings, as they came."""
        self._placed: int = record.get("placed", 0)
        self._at_rest: bool = record.get("at_rest", False)
        self._confirmed = self.odom if settings.require_map_pose else None
        """The odometry at the last map pose. None for a shuttle that does without them."""

    @property
    def is_doubtful(self) -> bool:
        """Tell whether map poses contradict `pose`, or it has gone too far without one."""
        if self._confirmed is None or self._in_map or self.pose is None:
            return False
        return self._contradictions > 0 or self._drift() > 1

    def is_lost(self, placed: int) -> bool:
        """Tell whether odometry comes that has no anchor, and will get none from `place`."""
        is_placeable = placed > self._placed and not self._settings.require_map_pose
        return self.pose is None and self.heard > -math.inf and not is_placeable

    def on_command(self, until: float) -> None:
        """Note that the base is told to drive."""
        self.driven_until = until
        self._set_at_rest(False)

    def on_odometry(
        self, now: float, odom: Pose, velocity: Velocity, in_map: bool, waited: float = 0.0
    ) -> None:
        if not math.isfinite(sum(odom) + sum(velocity)):
            return
        was_reset = not in_map and self._anchor is not None and self._jumps_to(odom, velocity, now)
        self.odom, self.velocity, self.heard, self._in_map = odom, velocity, now - waited, in_map
        if in_map:
            self.pose = odom
        elif was_reset or self._anchor is None:
            self._set_anchor(None)
            if was_reset:
                self._save()
        else:
            self.pose = compose(self._anchor, odom)
            self._save_now_and_then()
        # A fifth of the top speed is more than noise, and less than pushing it by hand.
        is_still = math.hypot(velocity.x, velocity.y) < self._geometry.shuttle.max_speed / 5
        self._set_at_rest(is_still and self.heard > self.driven_until)

    def on_map_pose(self, now: float, measured: Pose, waited: float = 0.0) -> None:
        came, geometry = now - waited, self._geometry
        since = came - self.heard
        if self._in_map or since > self._settings.pose_timeout or not math.isfinite(sum(measured)):
            return
        if came < self.driven_until and waited * geometry.shuttle.max_speed > geometry.tolerance:
            return  # There is no telling which reading of the odometry it goes with.
        self.map_pose = measured
        # Where the shuttle then was when its odometry came.
        measured = compose(measured, inverse(Pose(*(since * part for part in self.velocity))))
        pose = self.pose
        if pose is None or self._confirmed is None:
            self._set_anchor(measured)
            self._save()
        elif apart(pose, measured) <= geometry.gap:
            weight = min(_MAP_POSE_WEIGHT + self._drift(), 1.0)
            errors = (measured.x - pose.x, measured.y - pose.y, wrapped(measured.yaw - pose.yaw))
            self._set_anchor(Pose(*(a + weight * b for a, b in zip(pose, errors, strict=True))))
        elif self._contradictions + 1 < _CONVINCING:
            self._contradictions += 1
            return
        else:
            self._set_anchor(measured)
            self._save()
        self._corrected, self._confirmed, self._contradictions = now, self.odom, 0

    def place(self, now: float, pose: Pose, placed: int) -> None:
        """Take the garage's word, once for each `placed`, that the shuttle stands at `pose`."""
        if placed <= self._placed or self._in_map:
            return
        self._placed = placed
        if not self._settings.require_map_pose and now - self._corrected > _MAP_POSE_TRUST:
            self._set_anchor(pose)
            self._confirmed, self._contradictions = self._confirmed and self.odom, 0
        self._save()

    def _drift(self) -> float:
        """Return the share of the pose error that may have built up since the last map pose."""
        assert self._confirmed is not None
        assert self.odom is not None
        geometry = self._geometry
        metres = self._settings.odometry_drift * geometry.shift(self._confirmed, self.odom)
        return metres / max(geometry.pose_error, geometry.tolerance)

    def _jumps_to(self, odom: Pose, velocity: Velocity, now: float) -> bool:
        """Tell whether the base cannot have driven from its last reading to this one."""
        last, geometry, spec = self.odom, self._geometry, self._geometry.shuttle
        if last is None:
            return False
        if max(map(abs, odom)) < 1e-9:  # Just switched on, unless it was at or near its origin.
            rolled = max(map(abs, velocity)) * min(now - self.heard, self._settings.pose_timeout)
            return max(map(abs, last)) > geometry.tolerance + 2 * rolled
        if self._at_rest:
            return geometry.shift(last, odom) > geometry.gap
        # Without odometry no command is sent, so however long the gap, the base soon stopped.
        driving = min(now - self.heard, 1.0 + spec.command_timeout) + spec.lag
        reach = spec.max_speed * driving + geometry.gap
        if now - self.heard > spec.command_timeout:
            reach += spec.max_speed**2 / (2 * spec.max_accel)
        return apart(last, odom) > reach

    def _set_anchor(self, pose: Pose | None) -> None:
        assert self.odom is not None
        self._anchor = None if pose is None else compose(pose, inverse(self.odom))
        self.pose = pose

    def _set_at_rest(self, at_rest: bool) -> None:
        if at_rest != self._at_rest:
            self._at_rest = at_rest
            if self._anchor is not None:
                self._save()

    def _save_now_and_then(self) -> None:
        odom, saved = self.odom, self._saved_odom
        if odom and saved and self.heard - self._saved >= _SAVE_PERIOD:
            moved = max(apart(odom, saved), abs(wrapped(odom.yaw - saved.yaw)))
            if moved > self._geometry.tolerance / 4:
                self._save()

    def _save(self) -> None:
        self._saved, self._saved_odom = self.heard, self.odom
        record = {"anchor": self._anchor, "odom": self.odom, "placed": self._placed}
        self._journal.put("anchor", self._shuttle, record | {"at_rest": self._at_rest})
