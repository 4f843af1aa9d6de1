"""Readings of a pose that cannot be true, such as a tracker sends when it loses a body."""

import math

from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.shuttle.localization.frames import apart, wrapped

CONVINCING = 2.0
"""Seconds after which a pose that has jumped, and has stayed there, is believed."""
_FAST_TURN = 0.8  # Radians a second at which a saved heading would soon be out of date.
_HEADING_STEP = 0.4  # Radians between two saved headings.


def is_flipped(yaw: float, expected: float) -> bool:
    """Tell whether a yaw is nearer to the opposite of the expected one."""
    return abs(wrapped(yaw - expected)) > math.pi / 2


class Outliers:
    """The readings of one topic that have been dropped since the last good one."""

    def __init__(self, gap: float) -> None:
        self._gap = gap
        self.seconds = -math.inf
        """From the first of them to the last."""
        self.jumps = 0
        """How many were real poses, but in the wrong place."""
        self.first_jump: Pose | None = None
        self.last_jump: Pose | None = None
        self.began = self._jumped = math.inf

    def add(self, now: float, jump: Pose | None = None) -> None:
        """Count a reading that is no pose at all, such as all zeros, or one that has jumped."""
        self.began = min(self.began, now)
        self.seconds = now - self.began
        if jump is not None:
            if not self._is_like_the_last(jump):
                self._jumped = now
            self.jumps += 1
            self.first_jump, self.last_jump = self.first_jump or jump, jump

    def confirm(self, now: float, jump: Pose) -> bool:
        """Tell whether readings like this one have come for long enough to be believed."""
        return now - self._jumped >= CONVINCING and self._is_like_the_last(jump)

    def clear(self) -> None:
        if self.seconds >= 0:
            self.seconds, self.jumps = -math.inf, 0
            self.first_jump = self.last_jump = None
            self.began = self._jumped = math.inf

    def _is_like_the_last(self, jump: Pose) -> bool:
        last = self.last_jump
        return bool(last and apart(last, jump) <= self._gap and not is_flipped(jump.yaw, last.yaw))


class SavedHeading:
    """Roughly where a tracked shuttle faces, so that a flipped yaw shows even after a restart."""

    def __init__(self, shuttle: str, journal: Journal) -> None:
        self._shuttle = shuttle
        self._journal = journal
        record = journal.get("heading", shuttle) or {}
        self.yaw: float | None = record.get("yaw")
        """None before the first pose in `map`, and in a fast turn."""
        self._placed: int | None = record.get("placed")
        self._is_turning = False

    def contradicts(self, yaw: float, *, has_lasted: bool) -> bool:
        """With no heading saved, it expects yaw 0, at which shuttles are put down, for a time."""
        if self.yaw is None:
            return is_flipped(yaw, 0.0) and not has_lasted
        return is_flipped(yaw, self.yaw)

    def on_pose(self, yaw: float, *, is_driven: bool) -> None:
        if self.yaw is None:
            if not (self._is_turning and is_driven):
                self._save(yaw)
        elif abs(wrapped(yaw - self.yaw)) > _HEADING_STEP:
            self._save(yaw)

    def on_command(self, command: Velocity) -> None:
        self._is_turning = abs(command.yaw) > _FAST_TURN
        if self._is_turning and self.yaw is not None:
            self._save(None)

    def on_placed(self, placed: int) -> bool:
        """Forget the heading if the shuttle has been put down anew. Return whether it has."""
        if self._placed is not None and placed <= self._placed:
            return False
        is_anew, self._placed = self._placed is not None, placed
        self._save(None if is_anew else self.yaw)
        return is_anew

    def _save(self, yaw: float | None) -> None:
        self.yaw = yaw
        self._journal.put("heading", self._shuttle, {"yaw": yaw, "placed": self._placed})
