from dataclasses import replace
from itertools import combinations, permutations, product

import pytest

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import replay, validate

FLOOR = Floor.standard(5, 5).without([(4, 2)])
UP, DOWN, LEFT, RIGHT = Direction


def breaks_a_rule_of_the_paper(cells, ways):
    """The three rules of section II, for each pair of vehicles."""
    ends = [way.of(cell) if way else cell for cell, way in zip(cells, ways, strict=True)]
    for i, j in permutations(range(len(cells)), 2):
        follows = ends[i] == cells[j] and ways[i] and ways[j]
        meet, head_on = ends[i] == ends[j], follows and ends[j] == cells[i]
        if meet or head_on or (follows and ways[i].d_row ** 2 != ways[j].d_row ** 2):
            return True
    return False


def test_the_one_rule_is_the_paper_s_three_for_every_step_of_three_shuttles():
    floor = Floor.standard(5, 5)
    for cells in combinations(product((1, 2), (1, 2, 3)), 3):
        for ways in product((None, *Direction), repeat=3):
            moves = [Move(0, name, way) for name, way in zip("abc", ways, strict=True) if way]
            try:
                replay(floor, dict(zip("abc", cells, strict=True)), moves)
                refused = False
            except InvalidPlanError:
                refused = True
            assert refused == breaks_a_rule_of_the_paper(cells, ways), (cells, ways)


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ([(0, "a", RIGHT)], r"step 0: a meets b on \[4, 1\]"),
        ([(0, "a", RIGHT), (0, "b", LEFT)], "a runs head-on into b"),
        ([(0, "a", RIGHT), (0, "b", UP)], "a follows b round a corner"),
        ([(0, "b", RIGHT)], "b drives into the pillar"),
        ([(3, "a", LEFT)], "step 3: a leaves the floor"),
        ([(0, "a", UP), (0, "a", UP)], "a moves twice"),
        ([(1, "a", UP), (0, "b", UP)], "out of order"),
        ([(0, "c", UP)], "there is no shuttle c"),
    ],
)
def test_a_collision_is_named(moves, cause):
    with pytest.raises(InvalidPlanError, match=cause):
        replay(FLOOR, {"a": (4, 0), "b": (4, 1)}, map(Move._make, moves))


PROBLEM = Problem(FLOOR, {"a": (1, 1), "b": (2, 2)}, (Bring("car", ("a",), ((0, 1),)),))
PLAN = Plan([Move(0, "a", UP)], {"car": Assignment("a", (0, 1))})


@pytest.mark.parametrize(
    ("problem", "plan", "cause"),
    [
        (PROBLEM, replace(PLAN, assignments={}), "car is not brought"),
        (PROBLEM, replace(PLAN, moves=[]), "not on a port for car"),
        (PROBLEM, replace(PLAN, assignments={"car": Assignment("b", (0, 1))}), "b may not serve"),
        (PROBLEM, replace(PLAN, moves=[*PLAN.moves, Move(0, "b", UP)]), "b ends on .* no spot"),
        (replace(PROBLEM, pinned=frozenset("a")), PLAN, "a is pinned"),
        (replace(PROBLEM, brings=PROBLEM.brings * 2), PLAN, "a may not serve"),
    ],
)
def test_a_plan_must_do_every_task(problem, plan, cause):
    validate(PROBLEM, PLAN)
    with pytest.raises(InvalidPlanError, match=cause):
        validate(problem, plan)


@pytest.mark.parametrize("leave", [{"pinned": frozenset("a")}, {"may_leave_in_lanes": True}])
def test_a_shuttle_stays_in_a_lane_only_with_leave(leave):
    problem = Problem(FLOOR, {"a": (1, 1)})
    validate(replace(problem, **leave), Plan())
    with pytest.raises(InvalidPlanError):
        validate(problem, Plan())
