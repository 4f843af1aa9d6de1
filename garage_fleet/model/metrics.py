"""The paper's metrics of a plan (section II-B)."""

from dataclasses import dataclass

from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell, Floor, distance
from garage_fleet.model.plan import Plan
from garage_fleet.model.problem import Problem


@dataclass(frozen=True)
class Metrics:
    """How good a plan is. Lower is better."""

    makespan: int
    """Steps until the last shuttle stands still."""
    aprt: float
    """Average parking and retrieval time, in steps."""
    anm: float
    """Average number of moves: the moves of all shuttles, divided by the number of tasks."""
    moves: int
    """The moves of all shuttles."""
    lower_bound: int
    """The longest trip on an empty floor. No plan has a smaller makespan."""

    @property
    def gap(self) -> float:
        """The fraction by which the makespan exceeds the lower bound."""
        return self.makespan / self.lower_bound - 1 if self.lower_bound else 0.0


def measure(problem: Problem, plan: Plan) -> Metrics:
    """Return the metrics of a valid plan."""
    times = [*arrival_steps(plan).values(), *parking_steps(problem, plan).values()]
    tasks = max(len(times), 1)
    return Metrics(
        makespan=plan.makespan,
        aprt=sum(times) / tasks,
        anm=len(plan.moves) / tasks,
        moves=len(plan.moves),
        lower_bound=lower_bound(problem),
    )


def arrival_steps(plan: Plan) -> dict[str, int]:
    """Return for each task the time from which its shuttle stays on its port."""
    last = {move.shuttle: move.step + 1 for move in plan.moves}
    return {task: last.get(shuttle, 0) for task, (shuttle, _) in plan.assignments.items()}


def parking_steps(problem: Problem, plan: Plan) -> dict[str, int]:
    """Return for each parking shuttle the time at which it first reaches a spot, if it does."""
    cells = {shuttle: problem.shuttles[shuttle] for shuttle in sorted(problem.parking)}
    times = {shuttle: 0 for shuttle, cell in cells.items() if problem.floor.is_spot(cell)}
    for step, shuttle, direction in plan.moves:
        if shuttle in cells and shuttle not in times:
            cells[shuttle] = direction.of(cells[shuttle])
            if problem.floor.is_spot(cells[shuttle]):
                times[shuttle] = step + 1
    return times


def lower_bound(problem: Problem) -> int:
    """Return the longest straight trip. No plan has a smaller makespan."""
    cells = problem.shuttles
    trips = [
        min(distance(cells[shuttle], port) for shuttle in bring.shuttles for port in bring.ports)
        for bring in problem.brings
    ]
    if not problem.may_leave_in_lanes:
        exempt = problem.pinned.union(*(bring.shuttles for bring in problem.brings))
        trips += [_to_spots(problem.floor, cells[name]) for name in cells if name not in exempt]
    return max(trips, default=0)


def _to_spots(floor: Floor, cell: Cell) -> int:
    row, col = cell
    return max(FIRST_SPOT_ROW - row, 0) + (col in (0, floor.cols - 1))
