"""Localizes a shuttle by anchoring its odometry in `map`, with the help of any map poses.

All times are times of arrival, never stamps, so no two clocks need to agree. A message that may
have `waited` in a queue counts as that much older.

A reading that the commands do not explain is dropped as an outlier. If similar readings follow, the
change is real: a pose in `map` has jumped, or odometry in another frame has been reset.
"""

import math

from garage_fleet.model.geometry import Geometry, Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.shuttle.localization.frames import apart, compose, inverse, wrapped
from garage_fleet.shuttle.localization.motion_envelope import MotionEnvelope, is_near_origin
from garage_fleet.shuttle.localization.pose_outliers import Outliers, SavedHeading, is_flipped
from garage_fleet.shuttle.settings import ExecutorSettings

_MAP_POSE_WEIGHT = 0.4  # Smooths the noise of map poses, and still keeps up with slip.
_MAP_POSE_TRUST = 2.0  # Seconds for which a map pose overrides the operator's `locate`.
_MAP_YAW_SLACK = 0.5  # Radians by which a map pose may differ from the odometry.
_SAVE_PERIOD = 0.25


class Localizer:
    """Estimates the pose. It journals the anchor: the pose of the odometry's frame in `map`.

    `pose` is None until there is an anchor, and again once the odometry has been reset.
    """

    def __init__(
        self, shuttle: str, geometry: Geometry, journal: Journal, settings: ExecutorSettings
    ) -> None:
        self.pose: Pose | None = None
        self.velocity = Velocity()
        self.odom_time = -math.inf
        """When the last accepted odometry arrived."""
        self.driven_until = -math.inf
        """When the base will be at rest, if it is commanded to stop now."""
        self.has_jumped = False
        """Set when a pose in `map` is accepted although the commands do not explain it."""
        self._shuttle = shuttle
        self._geometry = geometry
        self._journal = journal
        self._settings = settings
        self._in_map = False
        self._map_pose_time = self._saved = -math.inf
        self._envelope = MotionEnvelope(geometry, settings.period)
        self._odom_outliers, self._map_outliers = Outliers(geometry.gap), Outliers(geometry.gap)
        self._heading = SavedHeading(shuttle, journal)
        self._is_newly_placed = False
        record = journal.get("anchor", shuttle) or {}
        self._anchor = Pose(*record["anchor"]) if record.get("anchor") else None
        self.odom = self._saved_odom = Pose(*record["odom"]) if record else None
        self.map_pose: Pose | None = None
        """This and `odom` are the newest accepted readings, unprocessed."""
        self._placed: int = record.get("placed", 0)
        self._at_rest: bool = record.get("at_rest", False)
        self._odom_at_map_pose = self.odom if settings.require_map_pose else None
        """The odometry at the last map pose. None for a shuttle that gets no map poses."""
        self._envelope.velocities = [Velocity(*it) for it in record.get("velocities", ())]

    @property
    def needs_map_pose(self) -> bool:
        """Tell whether the shuttle has driven too far without a map pose."""
        if self._odom_at_map_pose is None or self._in_map or self.pose is None:
            return False
        return self._drift() > 1

    @property
    def is_contradicted(self) -> bool:
        """Tell whether several readings in a row put the shuttle somewhere else than `pose`."""
        return self._odom_outliers.jumps > 1 or self._map_outliers.jumps > 1

    @property
    def has_impossible_poses(self) -> bool:
        """Tell whether the readings that the shuttle needs have been outliers for too long."""
        timeout, of_map = self._settings.pose_timeout, self._map_outliers
        if self._odom_outliers.seconds > timeout:
            return True
        return self.odom_time - of_map.began > timeout and (of_map.jumps > 1 or self.needs_map_pose)

    @property
    def has_wheels_only(self) -> bool:
        """Tell whether there is odometry, but no pose in `map` has ever checked it."""
        return (
            self.odom_time > -math.inf
            and not self._in_map
            and self._odom_at_map_pose is None
            and not self._settings.require_map_pose
        )

    @property
    def is_dropping_odometry(self) -> bool:
        return self._odom_outliers.seconds >= 0

    def is_lost(self, placed: int) -> bool:
        """Tell whether the odometry has no anchor, and will not get one from `place`."""
        is_placeable = placed > self._placed and not self._settings.require_map_pose
        return self.pose is None and self.odom_time > -math.inf and not is_placeable

    def on_command(self, now: float, command: Velocity, until: float) -> None:
        """Record a command to drive. `until` is when the base would be at rest after it."""
        self.driven_until = until
        self._envelope.on_command(now, command)
        self._heading.on_command(command)
        self._set_at_rest(False)
        if self._anchor is not None and self.odom and is_near_origin(self.odom, self._geometry.gap):
            # Near the odometry's origin, a restarted executor needs the exact motion to tell
            # whether the base has rebooted too.
            self._save()

    def on_placed(self, placed: int) -> None:
        """Accept the next pose in `map`, if the operator has placed the shuttle again."""
        self._is_newly_placed |= self._heading.on_placed(placed)

    def on_odometry(
        self, now: float, odom: Pose, velocity: Velocity, in_map: bool, waited: float = 0.0
    ) -> None:
        if not math.isfinite(sum(odom) + sum(velocity)):
            self._odom_outliers.add(now)
            return
        if in_map:
            was_reset, is_good = False, self._accepts_map_odometry(now, odom, velocity)
        elif self._anchor is None:
            was_reset, is_good = False, True
        else:
            was_reset = self._was_reset(now, odom, velocity)
            is_good = was_reset or self._is_explained(now, odom, velocity)
        if not is_good:
            self._odom_outliers.add(now, odom if any(odom) else None)
            return
        self._odom_outliers.clear()
        is_driven = now - waited < self.driven_until + self._geometry.shuttle.command_timeout
        may_be_frozen = is_driven and odom == self.odom and self.odom_time > -math.inf
        if not may_be_frozen:
            self._envelope.start(now - waited, velocity, is_driven=is_driven)
        self.odom, self.velocity, self.odom_time, self._in_map = (
            odom,
            velocity,
            now - waited,
            in_map,
        )
        if in_map:
            self.pose = odom
        elif was_reset or self._anchor is None:
            self._set_anchor(None)
            if was_reset:
                self._save()
        else:
            self.pose = compose(self._anchor, odom)
            self._save_if_due()
        if self.pose and (in_map or self._odom_at_map_pose):
            self._heading.on_pose(self.pose.yaw, is_driven=is_driven)
        # A fifth of the top speed is more than noise, and less than pushing it by hand.
        is_still = math.hypot(velocity.x, velocity.y) < self._geometry.shuttle.max_speed / 5
        self._set_at_rest(is_still and self.odom_time > self.driven_until)

    def on_map_pose(self, now: float, measured: Pose, waited: float = 0.0) -> None:
        arrived, geometry = now - waited, self._geometry
        since = arrived - self.odom_time
        if self._in_map or since > self._settings.pose_timeout:
            return
        if not math.isfinite(sum(measured)):
            self._map_outliers.add(now)
            return
        if arrived < self.driven_until and waited * geometry.shuttle.max_speed > geometry.tolerance:
            return  # It is unknown which reading of the odometry it belongs to.
        # Move the map pose back to the time of the last odometry.
        then = compose(measured, inverse(Pose(*(since * part for part in self.velocity))))
        pose = self.pose
        if pose and self._odom_at_map_pose and self._agrees(pose, then):
            weight = min(_MAP_POSE_WEIGHT + self._drift(), 1.0)
            errors = (then.x - pose.x, then.y - pose.y, wrapped(then.yaw - pose.yaw))
            self._set_anchor(Pose(*(a + weight * b for a, b in zip(pose, errors, strict=True))))
        elif self._accepts_new_anchor(now, then):
            self._set_anchor(then)
            self._save()
        else:
            self._map_outliers.add(now, then if any(measured) else None)
            return
        self._map_outliers.clear()
        self.map_pose, self._map_pose_time, self._odom_at_map_pose = measured, now, self.odom
        self._is_newly_placed = False

    def place(self, now: float, pose: Pose, placed: int) -> None:
        """Anchor the odometry at `pose`, where the shuttle was placed, once for each `placed`."""
        if placed <= self._placed or self._in_map:
            return
        self._placed = placed
        if not self._settings.require_map_pose and now - self._map_pose_time > _MAP_POSE_TRUST:
            self._set_anchor(pose)
            self._odom_at_map_pose = self._odom_at_map_pose and self.odom
            self._map_outliers.clear()
        self._save()

    def _drift(self) -> float:
        """Return the possible drift since the last map pose, as a fraction of what is allowed."""
        assert self._odom_at_map_pose is not None
        assert self.odom is not None
        geometry = self._geometry
        metres = self._settings.odometry_drift * geometry.shift(self._odom_at_map_pose, self.odom)
        return metres / max(geometry.pose_error, geometry.tolerance)

    def _agrees(self, pose: Pose, measured: Pose) -> bool:
        """Tell whether noise, drift and lag account for how far a map pose is from `pose`."""
        geometry = self._geometry
        drift = self._drift() * max(geometry.pose_error, geometry.tolerance)
        lag = geometry.shuttle.lag + self._settings.period
        metres = self._envelope.slack + drift + lag * math.hypot(self.velocity.x, self.velocity.y)
        radians = _MAP_YAW_SLACK + lag * abs(self.velocity.yaw)
        is_near = apart(pose, measured) <= min(metres, geometry.gap)
        return is_near and abs(wrapped(measured.yaw - pose.yaw)) <= radians

    def _accepts_new_anchor(self, now: float, measured: Pose) -> bool:
        """Tell whether to discard the anchor, and set a new one from this map pose."""
        pose, heading, has_lasted = (
            self.pose,
            self._heading,
            self._map_outliers.confirm(now, measured),
        )
        is_first = self._odom_at_map_pose is None  # Since this executor started.
        if pose is None or self._is_newly_placed or (is_first and heading.yaw is None):
            return not heading.contradicts(measured.yaw, has_lasted=has_lasted)
        is_near = apart(pose, measured) <= self._geometry.gap
        if is_near and is_flipped(measured.yaw, pose.yaw):
            return False
        return has_lasted or (is_first and is_near)

    def _accepts_map_odometry(self, now: float, pose: Pose, velocity: Velocity) -> bool:
        """Tell whether to accept odometry in `map`.

        A jump is accepted if it persists. A flipped yaw is not accepted merely because it persists.
        """
        last, envelope = self.odom, self._envelope
        if self._is_newly_placed or last is None or not self._in_map:
            has_lasted = self._odom_outliers.confirm(now, pose)
            is_good = not self._heading.contradicts(pose.yaw, has_lasted=has_lasted)
            self._is_newly_placed &= not is_good
            return is_good
        # After a jam or a silence the commands can explain half a turn, but so can a glitch.
        has_turned = is_flipped(pose.yaw, last.yaw)
        if not has_turned and self._is_explained(now, pose, velocity):
            return True
        if not self._odom_outliers.confirm(now, pose):
            return False
        unflipped = pose._replace(yaw=pose.yaw + math.pi)
        is_explained = envelope.contains(now, last, pose, velocity)
        if has_turned and not is_explained and envelope.contains(now, last, unflipped, velocity):
            return False
        ends = self._odom_outliers.first_jump or pose, pose
        self.has_jumped |= not all(envelope.contains(now, last, end, velocity) for end in ends)
        return True

    def _is_explained(self, now: float, odom: Pose, velocity: Velocity) -> bool:
        """Tell whether the base can have driven from its last good reading to this one."""
        last, envelope, jump = self.odom, self._envelope, self._odom_outliers.last_jump
        if last is None or self.odom_time == -math.inf:
            return True
        if jump is not None and envelope.follows(jump, odom, velocity):
            return False  # The envelope grows with time, and would in the end accept a wrong pose.
        return envelope.follows(last, odom, velocity) or envelope.contains(
            now, last, odom, velocity
        )

    def _was_reset(self, now: float, odom: Pose, velocity: Velocity) -> bool:
        """Tell whether odometry in the base's own frame has been reset to a new origin."""
        last, geometry, envelope = self.odom, self._geometry, self._envelope
        if last is None or odom == last:
            return False
        silence = now - self.odom_time
        if not any(odom):  # All zeros: just switched on, unless it was near its origin.
            rolled = max(map(abs, velocity)) * min(silence, self._settings.pose_timeout)
            if max(map(abs, last)) > geometry.tolerance + 2 * rolled:
                return True
        if self._odom_outliers.jumps:
            is_lasting = silence > self._settings.pose_timeout
            return is_lasting and not self._is_explained(now, odom, velocity)
        if silence <= self._settings.pose_timeout:
            return False
        margin = geometry.leeway + geometry.pose_error
        if envelope.error_if_rebooted(now, last, odom) > (
            geometry.tolerance if self._at_rest else margin
        ):
            return True
        if self.odom_time > -math.inf:
            return not self._is_explained(now, odom, velocity)
        # The executor has restarted, and does not know the commands since it last saved.
        if self._at_rest:
            return geometry.shift(last, odom) > margin
        return envelope.shortfall(last, odom, unknown=_SAVE_PERIOD) > margin

    def _set_anchor(self, pose: Pose | None) -> None:
        assert self.odom is not None
        self._anchor = None if pose is None else compose(pose, inverse(self.odom))
        self.pose = pose

    def _set_at_rest(self, at_rest: bool) -> None:
        if at_rest != self._at_rest:
            self._at_rest = at_rest
            if self._anchor is not None:
                self._save()

    def _save_if_due(self) -> None:
        odom, saved = self.odom, self._saved_odom
        if odom and saved and self.odom_time - self._saved >= _SAVE_PERIOD:
            moved = max(apart(odom, saved), abs(wrapped(odom.yaw - saved.yaw)))
            if moved > self._geometry.tolerance / 4:
                self._save()

    def _save(self) -> None:
        self._saved, self._saved_odom = self.odom_time, self.odom
        record = {"anchor": self._anchor, "odom": self.odom, "placed": self._placed}
        velocities = self._envelope.velocities
        motion = {"at_rest": self._at_rest, "velocities": velocities[:1] + velocities[1:][-1:]}
        self._journal.put("anchor", self._shuttle, record | motion)
