"""The settings of an executor."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ExecutorSettings:
    """Times are in seconds."""

    period: float = 0.05
    """The period of the control cycle. It must be well below the base's command time-out."""
    progress_period: float = 0.1
    """Between two reports of a moving shuttle. A change, such as a finished move, goes at once."""
    pose_timeout: float = 0.3
    """The age at which a pose is too old to use for driving."""
    headway_timeout: float = 15.0
    """How long a shuttle may be commanded to drive without moving."""
    odometry_drift: float = 0.05
    """The largest odometry error, as a fraction of the distance driven.

    It limits how far a shuttle that gets map poses may drive without one.
    """
    require_map_pose: bool = False
    """Wait for a map pose, and never assume that the shuttle stands where it was placed."""
    enforce_order: bool = True
    """If false, shuttles ignore each other and collide. Only for testing the checks."""

    @property
    def late_period(self) -> float:
        """A control cycle is late, beyond normal jitter, if it comes this long after the last."""
        return 1.5 * self.period
