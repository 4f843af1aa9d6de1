from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.metrics import Metrics, lower_bound, measure
from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Bring, Problem

FLOOR = Floor.standard(6, 6)


def test_a_retrieval_counts_until_its_last_move_and_a_parking_until_its_first_spot():
    problem = Problem(
        FLOOR,
        {"out": (2, 1), "in": (0, 4)},
        (Bring("car", ("out",), ((0, 1),)),),
        parking=frozenset({"in"}),
    )
    moves = [Move(step, "in", Direction.DOWN) for step in (0, 1, 4)]
    moves += [Move(step, "out", Direction.UP) for step in (0, 2)]
    plan = Plan(sorted(moves), {"car": Assignment("out", (0, 1))})
    metrics = measure(problem, plan)
    assert metrics == Metrics(makespan=5, aprt=2.5, anm=2.5, moves=5, lower_bound=2)
    assert metrics.gap == 1.5


def test_nothing_to_do_measures_zero():
    metrics = measure(Problem(FLOOR, {"a": (2, 1)}), Plan())
    assert (metrics, metrics.gap) == (Metrics(0, 0, 0, 0, 0), 0)


def test_the_lower_bound_takes_the_nearest_shuttle_and_port_of_the_longest_trip():
    shuttles = {"a": (5, 4), "b": (4, 4), "c": (2, 1)}
    brings = Bring("x", ("a", "b"), ((0, 1), (0, 3))), Bring("y", ("c",), ((0, 1),))
    assert lower_bound(Problem(FLOOR, shuttles, brings)) == 5


def test_the_lower_bound_counts_the_way_to_the_spots_unless_a_shuttle_is_pinned():
    assert lower_bound(Problem(FLOOR, {"a": (0, 0)})) == 3
    assert lower_bound(Problem(FLOOR, {"a": (0, 0)}, pinned=frozenset("a"))) == 0
