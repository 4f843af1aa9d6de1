"""How the planner node is tuned."""

from dataclasses import dataclass

from garage_fleet.planning.planners import DEFAULT_PLANNER


@dataclass(frozen=True, kw_only=True)
class TrafficSettings:
    """Times are seconds on the planner's own clock."""

    planner: str = DEFAULT_PLANNER
    seed: int = 0
    time_limit: float | None = None
    """For one plan. Without one, heuristics do their fixed work, and `ilp` gets two seconds."""
    horizon: int = 3
    """How many moves deep the plan is released: enough that no shuttle brakes for lack of route."""
    silence_timeout: float = 3.0
    """For how long a shuttle may be silent, deaf or faulted before it is planned round."""
    startup_timeout: float = 15.0
    """For how long nothing moves after a start, while shuttles have yet to say where they are."""
    port_patience: float = 60.0
    """For how long an announced port is kept for a request that cannot get there."""
    auto_confirm: bool = False
    driver_time: float = 3.0
    """After how long the manager confirms for each driver, with `auto_confirm`."""

    @property
    def dwell(self) -> float:
        """How long a driver is taken to need at a port, until one has been seen."""
        return self.driver_time if self.auto_confirm else 20.0
