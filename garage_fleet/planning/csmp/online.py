"""The paper's online planner (section III-D). New tasks follow the planned ones, and delay none."""

from garage_fleet.model.plan import Move, Plan
from garage_fleet.model.problem import Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.csmp.planners import extend_pcsmp, extend_rcsmp, plan_concat
from garage_fleet.planning.options import Options
from garage_fleet.planning.remainder import Remainder

APPENDERS = ("concat", "rcsmp", "pcsmp")
"""The planners that `append` takes."""


def append(problem: Problem, previous: Plan, planner: str, options: Options) -> Plan:
    """Return a valid plan from step 0: `previous`, with the new tasks after it.

    `previous` is the rest of the last plan. All its moves must still be possible.
    """
    kept = Remainder.of(problem, previous)
    if planner == "concat":
        plan = _concatenate(previous, kept, options)
    else:
        plan = {"rcsmp": extend_rcsmp, "pcsmp": extend_pcsmp}[planner](kept, options)
    validate(problem, plan)
    return plan


def _concatenate(previous: Plan, kept: Remainder, options: Options) -> Plan:
    """Append the new tasks. Use the steps of `previous`, because the tasks in `kept` overlap."""
    earlier = Plan(_starting_at(0, previous))
    later = plan_concat(kept.rest(), options)
    return Plan(
        [*earlier.moves, *_starting_at(earlier.makespan, later)],
        {**kept.plan.assignments, **later.assignments},
    )


def _starting_at(start: int, plan: Plan) -> list[Move]:
    return [move._replace(step=move.step - plan.moves[0].step + start) for move in plan.moves]
