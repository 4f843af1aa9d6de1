"""Where a shuttle is on the floor, from its odometry and any map poses.

Times are those at which messages arrive, never their stamps, so no two clocks need agree.
"""

import math

from garage_fleet.dispatch.journal import Journal
from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.shuttle.frames import apart, compose, inverse, wrapped

_MAP_POSE_WEIGHT = 0.4  # Smooths the noise of map poses, and still keeps up with slip.
_MAP_POSE_TRUST = 2.0  # Seconds for which a map pose outranks the operator's word.
_SAVE_PERIOD = 0.25


class Localizer:
    """Keeps the anchor, which is the pose of the odometry's frame in `map`, in the journal.

    `pose` is None until there is an anchor, and again once the odometry has been reset.
    """

    def __init__(
        self, shuttle: str, geometry: Geometry, journal: Journal, require_map_pose: bool = False
    ) -> None:
        self.pose: Pose | None = None
        self.velocity = Velocity()
        self.heard = -math.inf
        """When the last odometry came."""
        self._shuttle = shuttle
        self._geometry = geometry
        self._journal = journal
        self._require_map_pose = require_map_pose
        self._in_map = False
        self._corrected = self._saved = -math.inf
        record = journal.get("anchor", shuttle) or {}
        self._anchor = Pose(*record["anchor"]) if record.get("anchor") else None
        self._odom = self._saved_odom = Pose(*record["odom"]) if record else None
        self._placed: int = record.get("placed", 0)

    def on_odometry(self, now: float, odom: Pose, velocity: Velocity, in_map: bool) -> None:
        if not math.isfinite(sum(odom) + sum(velocity)):
            return
        was_reset = not in_map and self._anchor is not None and self._jumps_to(odom, now)
        self._odom, self.velocity, self.heard, self._in_map = odom, velocity, now, in_map
        if in_map:
            self.pose = odom
        elif was_reset:
            self._set_anchor(None)
            self._save()
        elif self._anchor is not None:
            self.pose = compose(self._anchor, odom)
            self._save_now_and_then()

    def on_map_pose(self, now: float, measured: Pose) -> None:
        if self._in_map or now - self.heard > _SAVE_PERIOD or not math.isfinite(sum(measured)):
            return
        self._corrected = now
        pose = self.pose
        if pose is None or apart(pose, measured) > self._geometry.gap:
            self._set_anchor(measured)
            self._save()
            return
        errors = (measured.x - pose.x, measured.y - pose.y, wrapped(measured.yaw - pose.yaw))
        self._set_anchor(
            Pose(*(a + _MAP_POSE_WEIGHT * b for a, b in zip(pose, errors, strict=True)))
        )

    def place(self, now: float, pose: Pose, placed: int) -> None:
        """Take the garage's word, once for each `placed`, that the shuttle stands at `pose`."""
        if placed <= self._placed or self._in_map:
            return
        self._placed = placed
        if not self._require_map_pose and now - self._corrected > _MAP_POSE_TRUST:
            self._set_anchor(pose)
        self._save()

    def _jumps_to(self, odom: Pose, now: float) -> bool:
        """Tell whether the base cannot have driven from its last reading to this one."""
        last, spec = self._odom, self._geometry.shuttle
        if last is None:
            return False
        if max(map(abs, odom)) < 1e-9:  # Just switched on, unless it has never left its origin.
            return max(map(abs, last)) > self._geometry.tolerance
        # Without odometry no command is sent, so however long the gap, the base soon stopped.
        driving = min(now - self.heard, 1.0 + spec.command_timeout) + spec.lag
        reach = spec.max_speed * driving + self._geometry.gap
        if now - self.heard > spec.command_timeout:
            reach += spec.max_speed**2 / (2 * spec.max_accel)
        return apart(last, odom) > reach

    def _set_anchor(self, pose: Pose | None) -> None:
        assert self._odom is not None
        self._anchor = None if pose is None else compose(pose, inverse(self._odom))
        self.pose = pose

    def _save_now_and_then(self) -> None:
        odom, saved = self._odom, self._saved_odom
        if odom and saved and self.heard - self._saved >= _SAVE_PERIOD:
            moved = max(apart(odom, saved), abs(wrapped(odom.yaw - saved.yaw)))
            if moved > self._geometry.tolerance / 4:
                self._save()

    def _save(self) -> None:
        self._saved, self._saved_odom = self.heard, self._odom
        record = {"anchor": self._anchor, "odom": self._odom, "placed": self._placed}
        self._journal.put("anchor", self._shuttle, record)
