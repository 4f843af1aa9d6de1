"""How an executor is tuned."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ExecutorSettings:
    """Times are in seconds."""

    period: float = 0.05
    """Between two commands. It must be well below the base's command time-out."""
    progress_period: float = 0.1
    """Between two reports of a shuttle on its way. News, such as a finished move, goes at once."""
    pose_timeout: float = 0.3
    """The age at which a pose is too old to drive by."""
    headway_timeout: float = 15.0
    """For how long a shuttle may be told to drive, and stay where it is."""
    odometry_drift: float = 0.05
    """The most share of its travel by which odometry is wrong. It limits how far a shuttle that
    gets map poses may go without one."""
    require_map_pose: bool = False
    """Never anchor the odometry on the garage's word: wait for a map pose."""
    enforce_order: bool = True
    """Off, shuttles ignore each other and collide. It exists to show that the checks can fail."""

    @property
    def late_period(self) -> float:
        """The time between two turns beyond which the second is late, and it is no mere jitter."""
        return 1.5 * self.period
