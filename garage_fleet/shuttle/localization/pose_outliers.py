"""Tracks impossible pose readings, such as those of a tracking system that has lost its target."""

import math

from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.shuttle.localization.frames import apart, wrapped

_CONFIRMATION_TIME = 2.0
"""Seconds for which a pose that has jumped must persist before it is accepted."""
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
        """Seconds from the first dropped reading to the last."""
        self.jumps = 0
        """How many of them were valid poses in the wrong place."""
        self.first_jump: Pose | None = None
        self.last_jump: Pose | None = None
        self.began = self._jumped = math.inf

    def add(self, now: float, jump: Pose | None = None) -> None:
        """Count a dropped reading. `jump` is its pose, or None if it is invalid, as all zeros."""
        self.began = min(self.began, now)
        self.seconds = now - self.began
        if jump is not None:
            if not self._is_like_the_last(jump):
                self._jumped = now
            self.jumps += 1
            self.first_jump, self.last_jump = self.first_jump or jump, jump

    def confirm(self, now: float, jump: Pose) -> bool:
        """Tell whether readings like this one have persisted long enough to be accepted."""
        return now - self._jumped >= _CONFIRMATION_TIME and self._is_like_the_last(jump)

    def clear(self) -> None:
        if self.seconds >= 0:
            self.seconds, self.jumps = -math.inf, 0
            self.first_jump = self.last_jump = None
            self.began = self._jumped = math.inf

    def _is_like_the_last(self, jump: Pose) -> bool:
        last = self.last_jump
        return bool(last and apart(last, jump) <= self._gap and not is_flipped(jump.yaw, last.yaw))


class SavedHeading:
    """A shuttle's rough heading in the journal, to detect a flipped yaw even after a restart."""

    def __init__(self, shuttle: str, journal: Journal) -> None:
        self._shuttle = shuttle
        self._journal = journal
        record = journal.get("heading", shuttle) or {}
        self.yaw: float | None = record.get("yaw")
        """None before the first pose in `map`, and in a fast turn."""
        self._placed: int | None = record.get("placed")
        self._is_turning = False

    def contradicts(self, yaw: float, *, has_lasted: bool) -> bool:
        """Tell whether `yaw` looks flipped.

        With no saved heading it expects yaw 0, at which shuttles are placed, until another yaw
        `has_lasted`.
        """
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
        """Forget the heading if the shuttle has been placed again. Return whether it has."""
        if self._placed is not None and placed <= self._placed:
            return False
        is_placed_again, self._placed = self._placed is not None, placed
        self._save(None if is_placed_again else self.yaw)
        return is_placed_again

    def _save(self, yaw: float | None) -> None:
        self.yaw = yaw
        self._journal.put("heading", self._shuttle, {"yaw": yaw, "placed": self._placed})
