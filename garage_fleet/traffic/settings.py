"""The settings of the planner node."""

from dataclasses import dataclass

from garage_fleet.planning.planners import DEFAULT_PLANNER


@dataclass(frozen=True, kw_only=True)
class TrafficSettings:
    """Times are seconds on the planner's own clock."""

    planner: str = DEFAULT_PLANNER
    seed: int = 0
    time_limit: float | None = None
    """The limit for one plan. If None, heuristics do a fixed amount of work and `ilp` gets 2 s."""
    horizon: int = 3
    """How many moves deep the plan is released: enough that no shuttle brakes for lack of route."""
    silence_timeout: float = 3.0
    """How long a shuttle may be silent, faulted or ignore its route before it is recalled."""
    startup_timeout: float = 15.0
    """The longest wait after a start for all shuttles to report their pose. Nothing moves."""
    port_patience: float = 60.0
    """How long an announced port is kept for a request whose shuttle cannot get there."""
    auto_confirm: bool = False
    driver_time: float = 3.0
    """With `auto_confirm`: how long the manager waits before it confirms for a driver."""

    @property
    def dwell(self) -> float:
        """A driver's assumed time at a port, until a real one has been measured."""
        return self.driver_time if self.auto_confirm else 20.0
