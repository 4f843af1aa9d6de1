from dataclasses import replace

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.csmp.online import APPENDERS, append
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import solve

FLOOR = Floor.standard(8, 8)
FULL = {f"s{row}{col}": (row, col) for row, col in FLOOR.spots}


@pytest.mark.parametrize("planner", APPENDERS)
def test_appending_keeps_every_move_at_its_step(planner):
    brings = [Bring(name, (name,), ((0, int(name[2])),)) for name in ("s71", "s56", "s24")]
    problem = Problem(FLOOR, FULL, tuple(brings[:2]))
    previous = solve(problem, planner, Options())
    plan = append(replace(problem, brings=tuple(brings)), previous, planner, Options())
    assert set(previous.moves) < set(plan.moves)
