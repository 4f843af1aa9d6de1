from dataclasses import replace
from random import Random

import pytest

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import validate
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve


def crossing_retrievals(side, seed):
    """Return a full floor with every port reserved, and all but one with a shuttle to come."""
    random, floor = Random(seed), Floor.standard(side, side)
    shuttles = {it.shuttle: it.cell for it in Garage.filled(floor, len(floor.spots)).parked}
    wanted = random.sample(list(shuttles), len(floor.ports) - 1)
    ports = random.sample(floor.ports, len(wanted))
    brings = tuple(Bring(s, (s,), (port,)) for s, port in zip(wanted, ports, strict=True))
    return Problem(floor, shuttles, brings, reserved=frozenset(floor.ports))


@pytest.mark.parametrize(
    ("planner", "side"), [("wave", 8), ("pcsmp", 8), ("rcsmp", 6), ("concat", 6), ("ilp", 5)]
)
def test_every_planner_keeps_others_off_the_reserved_ports(planner, side):
    for seed in range(2 if planner == "ilp" else 10):
        problem = crossing_retrievals(side, seed)
        plan = solve(problem, planner, Options())
        cells, entered = dict(problem.shuttles), []
        for _, shuttle, direction in plan.moves:
            cells[shuttle] = direction.of(cells[shuttle])
            entered += [(shuttle, cells[shuttle])] * (cells[shuttle] in problem.reserved)
        assert sorted(entered) == sorted(plan.assignments.values())


def test_the_validator_refuses_a_plan_that_crosses_a_reserved_port():
    problem = Problem(Floor.standard(4, 4), {"s1": (1, 1)}, (Bring("a", ("s1",), ((0, 2),)),))
    moves = [Move(0, "s1", Direction.UP), Move(1, "s1", Direction.RIGHT)]
    plan = Plan(moves, {"a": Assignment("s1", (0, 2))})
    validate(replace(problem, reserved=frozenset([(0, 2)])), plan)
    with pytest.raises(InvalidPlanError, match=r"s1 enters the reserved port \[0, 1\]"):
        validate(replace(problem, reserved=frozenset([(0, 1)])), plan)
