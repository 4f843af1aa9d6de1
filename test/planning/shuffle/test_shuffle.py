import math
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, permutations
from random import Random

import pytest

from garage_fleet.experiments.generators import random_parked
from garage_fleet.model.errors import InputError, NoPlanError
from garage_fleet.model.floor import Floor
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.model.rules import replay
from garage_fleet.planning.shuffle import METHODS, plan_resumable_shuffle, plan_shuffle

each_method = pytest.mark.parametrize("method", METHODS)


def parked(rows, cols, seed=0, density=1.0, blocked=()):
    return random_parked(Floor.standard(rows, cols).without(blocked), seed, density).problem()


def in_reading_order(rows, cols, departures):
    floor = Floor.standard(rows, cols)
    shuttles = {f"s{n}": cell for n, cell in enumerate(floor.spots)}
    known = {f"s{n}": when for n, when in enumerate(departures) if when is not None}
    return Problem(floor, shuttles, departures=known)


def random_goal(problem, seed=0):
    cells = Random(f"goal {seed}").sample(problem.floor.spots, len(problem.shuttles))
    return dict(zip(problem.shuttles, cells, strict=True))


def ends_of(problem, plan):
    return replay(problem.floor, problem.shuttles, plan.moves)


def assert_in_order(problem, method, ends):
    for a, b in permutations(problem.departures, 2):
        if ends[a][0] < ends[b][0] and (method == "rubik" or ends[a][1] == ends[b][1]):
            assert problem.departures[a] <= problem.departures[b]


def awkward(seed, pillars=0):
    """A floor of any shape and density, with many ties."""
    random = Random(seed)
    rows, cols = random.randint(3, 10), random.randint(3, 10)
    blocked = random.sample(Floor.standard(rows, cols).cells, pillars)
    problem = parked(rows, cols, seed, random.choice((1, 1, random.random())), blocked)
    times = random.choice(([1, math.inf], [1, 2, 3, math.inf], range(1000)))
    return replace(problem, departures={name: random.choice(times) for name in problem.shuttles})


@each_method
def test_any_floor_ends_in_order_and_then_needs_no_more(method):
    for seed in range(80):
        problem = awkward(seed)
        ends = ends_of(problem, plan_shuffle(problem, method))
        assert_in_order(problem, method, ends)
        assert set(ends.values()) == set(problem.shuttles.values())
        assert not plan_shuffle(replace(problem, shuttles=ends), method).moves


@each_method
def test_among_pillars_a_shuffle_either_sorts_or_names_the_pillar(method):
    outcomes = set()
    for seed in range(150):
        problem = awkward(seed, pillars=1 + seed % 3)
        try:
            plan = plan_shuffle(problem, method)
        except NoPlanError as error:
            named = any(f"[{row}, {col}]" in str(error) for row, col in problem.floor.blocked)
            outcomes.add(("pillar" in str(error), named, error.trapped))
        else:
            assert_in_order(problem, method, ends_of(problem, plan))
            outcomes.add("sorted")
    assert outcomes == {"sorted", (True, True, False)}


def test_column_shuffle_keeps_every_shuttle_in_its_column():
    problem = parked(9, 12)
    ends = ends_of(problem, plan_shuffle(problem, "column"))
    assert all(ends[shuttle][1] == col for shuttle, (_, col) in problem.shuttles.items())


@pytest.mark.parametrize(("side", "authors"), [(10, 55), (20, 236), (30, 588)])
def test_column_shuffle_is_a_quarter_shorter_than_that_of_the_papers_authors(side, authors):
    assert plan_shuffle(parked(side, side), "column").makespan <= 0.75 * authors


def test_column_shuffle_gets_past_any_single_pillar_on_a_full_floor():
    for pillar in Floor.standard(7, 7).cells:
        problem = parked(7, 7, blocked=[pillar])
        assert_in_order(problem, "column", ends_of(problem, plan_shuffle(problem, "column")))


def test_full_columns_between_two_pillars_defeat_the_column_shuffle():
    with pytest.raises(NoPlanError, match=r"column shuffle cannot work.*pillar.*\[4, 2\]"):
        plan_shuffle(parked(8, 9, blocked=[(4, 2), (4, 6)]), "column")


@each_method
def test_closed_lanes_on_both_sides_defeat_a_shuffle(method):
    with pytest.raises(NoPlanError, match=r"closed cell at \[4, 0\] and \[4, 7\]"):
        plan_shuffle(parked(8, 8, blocked=[(4, 0), (4, 7)]), method)


@each_method
def test_unknown_departures_go_behind_known_ones_and_empty_shuttles_last(method):
    problem = in_reading_order(6, 3, [math.inf, None, 1e18, -5])
    ends = ends_of(problem, plan_shuffle(problem, method))
    assert sorted(ends, key=ends.get) == ["s3", "s2", "s1", "s0"]


@each_method
@pytest.mark.parametrize("departure", [7, None, math.inf])
def test_ties_move_nobody(method, departure):
    assert not plan_shuffle(in_reading_order(6, 6, [departure] * 16), method).moves


@each_method
def test_one_pair_out_of_order_leaves_the_other_rows_alone(method):
    departures = [row for row in range(6) for _ in range(6)]
    departures[13], departures[19] = departures[19], departures[13]
    problem = in_reading_order(8, 8, departures)
    moved = {move.shuttle for move in plan_shuffle(problem, method).moves}
    assert {"s13", "s19"} <= moved <= {"s12", "s13", "s18", "s19"}


@each_method
def test_shuttles_pinned_on_ports_stay(method):
    problem = parked(7, 7)
    waiting = {"a": (0, 1), "b": (0, 4)}
    problem = replace(problem, shuttles={**problem.shuttles, **waiting}, pinned=frozenset(waiting))
    plan = plan_shuffle(problem, method)
    assert_in_order(problem, method, ends_of(problem, plan))
    assert not waiting.keys() & {move.shuttle for move in plan.moves}


def test_a_shuttle_in_a_lane_stops_a_shuffle_unless_it_may_stay_there():
    problem = parked(7, 7)
    problem = replace(problem, shuttles={**problem.shuttles, "stray": (4, 0)})
    with pytest.raises(NoPlanError, match=r"stray is on \[4, 0\].*stow it first"):
        plan_shuffle(problem, "column")
    ends = ends_of(problem, plan_shuffle(replace(problem, may_leave_in_lanes=True), "column"))
    assert_in_order(problem, "column", ends)
    assert ends["stray"] == (4, 0)


@pytest.mark.parametrize(("rows", "cols"), [(3, 3), (3, 12), (12, 3), (7, 30), (30, 9), (30, 30)])
def test_rubik_reaches_a_random_goal_on_a_full_floor(rows, cols):
    problem = parked(rows, cols)
    goal = random_goal(problem)
    assert ends_of(problem, plan_shuffle(problem, "rubik", goal)) == goal


def test_rubik_reaches_random_goals_at_any_density():
    for seed in range(80):
        random = Random(seed)
        problem = parked(random.randint(3, 12), random.randint(3, 12), seed, random.random())
        goal = random_goal(problem, seed)
        assert ends_of(problem, plan_shuffle(problem, "rubik", goal)) == goal


def test_rubik_gets_from_any_heap_to_any_other():
    floor = Floor.standard(12, 12)
    keys = (lambda c: c, lambda c: -c[0], lambda c: c[1], lambda c: -c[0] - c[1])
    heaps = [dict(enumerate(sorted(floor.spots, key=key)[:45])) for key in keys]
    for start, goal in combinations(heaps, 2):
        problem = Problem(floor, start)
        assert ends_of(problem, plan_shuffle(problem, "rubik", goal)) == goal


def test_at_half_density_the_makespan_of_rubik_grows_with_the_side_not_the_area():
    small, large = (parked(side, side, density=0.5) for side in (20, 40))
    short, long = (plan_shuffle(p, "rubik", random_goal(p)).makespan for p in (small, large))
    assert long <= 2.5 * short


def test_shuttles_that_the_goal_leaves_out_stay_unless_it_needs_their_spots():
    problem = in_reading_order(5, 5, [])
    ends = ends_of(problem, plan_shuffle(problem, "rubik", {"s0": problem.shuttles["s8"]}))
    assert ends == {**problem.shuttles, "s0": (4, 3), "s8": (2, 1)}


@pytest.mark.parametrize(
    ("method", "goal", "message"),
    [
        ("bubble", None, "choose from column, rubik"),
        ("column", {"s0": (2, 2)}, "use the method `rubik`"),
        ("rubik", {"s0": (1, 2)}, r"\[1, 2\], for s0, is no open spot"),
        ("rubik", {"s0": (2, 2), "s1": (2, 2)}, "s0 and s1 both end on"),
        ("rubik", {"ghost": (2, 2)}, "ghost is no shuttle"),
    ],
)
def test_a_bad_method_or_goal_is_explained(method, goal, message):
    with pytest.raises(InputError, match=message):
        plan_shuffle(in_reading_order(5, 5, []), method, goal)


def test_a_problem_with_brings_is_refused():
    problem = replace(parked(5, 5), brings=(Bring("car1", ("s1",), ((0, 1),)),))
    with pytest.raises(InputError, match="retrievals first"):
        plan_shuffle(problem, "column")


def test_importing_the_methods_loads_no_numerical_library():
    code = "import sys, garage_fleet.planning.shuffle; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("seed", range(60))
def test_a_resumable_shuffle_sorts_any_floor_and_sends_nobody_away_from_their_row(seed):
    rng = Random(seed)
    problem = parked(rng.randint(4, 9), rng.randint(3, 9), seed, rng.choice([0.5, 0.8, 1.0]))
    times = [*range(rng.choice([2, 50])), math.inf]
    problem = replace(problem, departures={s: rng.choice(times) for s in problem.shuttles})
    plan = plan_resumable_shuffle(problem, "rubik")
    ends = plan.ends(problem.shuttles)
    assert not plan_shuffle(replace(problem, shuttles=ends), "rubik").moves
    ways = {(move.shuttle, move.direction.d_row) for move in plan.moves}
    assert not [shuttle for shuttle in ends if {(shuttle, 1), (shuttle, -1)} <= ways]
