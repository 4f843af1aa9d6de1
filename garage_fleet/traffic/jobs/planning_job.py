"""One planning job. It is plain data, so that another process can run it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import Enum, auto

from garage_fleet.model.errors import NoPlanError, PlannerError
from garage_fleet.model.floor import Cell
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import replay
from garage_fleet.planning.mcp import Shift, schedule, visit_order
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import DEFAULT_PLANNER
from garage_fleet.planning.replan import replan
from garage_fleet.planning.shuffle import plan_resumable_shuffle
from garage_fleet.traffic.jobs.make_room import get_off, give_way


class JobState(Enum):
    NONE = auto()
    RUNNING = auto()
    OUTDATED = auto()
    """The job still runs, but the floor has changed, so its plan will be dropped."""


@dataclass(frozen=True)
class Outcome:
    job: int
    plan: Plan = field(default_factory=Plan)
    """Validated, and with each leader's move before its follower's."""
    delays: Mapping[str, int] = field(default_factory=dict)
    unserved: Mapping[str, str] = field(default_factory=dict)
    """By task, why the plan leaves it out."""
    failure: str = ""
    """Why there is no plan at all."""
    planner_error: str = ""
    """How a plug-in planner failed. The default planner then made this outcome."""


@dataclass(frozen=True)
class Job:
    number: int
    problem: Problem
    _: KW_ONLY
    planner: str = DEFAULT_PLANNER
    options: Options = field(default_factory=Options)
    previous: Plan = field(default_factory=Plan)
    delays: Mapping[str, int] = field(default_factory=dict)
    stranded: Mapping[str, Cell] = field(default_factory=dict)
    """Shuttles to get off cells that the problem has as blocked: closed ones, or held ones."""
    empty: frozenset[str] = frozenset()
    """The shuttles that carry no vehicle."""
    shuffle: str = ""
    """If set, the job is a shuffle by this method."""

    def run(self) -> Outcome:
        if not self.shuffle:
            try:
                return self._serve()
            except PlannerError as error:
                outcome = replace(self, planner=DEFAULT_PLANNER)._serve()
                return replace(outcome, planner_error=str(error))
        try:
            plan = plan_resumable_shuffle(self.problem, self.shuffle)
        except NoPlanError as error:
            return self.failed(str(error))
        return Outcome(self.number, self._checked(visit_order(self.problem.shuttles, plan.moves)))

    def failed(self, why: str) -> Outcome:
        return Outcome(self.number, delays=self.delays, failure=why)

    def _serve(self) -> Outcome:
        first, cells = get_off(self.problem, self.stranded)
        stuck = {
            bring.task: f"{bring.shuttles[0]} is shut in by closed or held cells"
            for bring in self.problem.brings
            if bring.shuttles[0] not in cells
        }
        problem = replace(
            self.problem,
            shuttles=cells,
            brings=tuple(bring for bring in self.problem.brings if bring.task not in stuck),
            parking=self.problem.parking.intersection(cells),
            departures={s: time for s, time in self.problem.departures.items() if s in cells},
        )
        previous = Plan() if first else self.previous
        plan, delays, unserved = replan(problem, previous, self.delays, self.planner, self.options)
        brought = (shuttle for shuttle, _ in plan.assignments.values())
        after = replace(problem, shuttles=plan.ends(cells), pinned=problem.pinned.union(brought))
        shifts = [*first, *visit_order(cells, plan.moves), *give_way(after, self.empty)]
        plan = replace(self._checked(shifts), assignments=plan.assignments)
        return Outcome(self.number, plan, delays, stuck | unserved)

    def _checked(self, shifts: list[Shift]) -> Plan:
        """Give each shift a step, and check the resulting plan with the validator."""
        starts = {**self.problem.shuttles, **self.stranded}
        moves = schedule(self.problem.floor, starts, shifts)
        replay(self.problem.floor, starts, moves)
        return Plan(moves)
