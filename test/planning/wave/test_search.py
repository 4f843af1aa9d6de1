from dataclasses import replace
from itertools import count
from random import Random
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from garage_fleet.experiments.generators import random_batch, random_parked
from garage_fleet.experiments.traffic import Traffic, evacuate, simulate
from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Floor, distance
from garage_fleet.model.geometry import Geometry
from garage_fleet.model.metrics import measure
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.cost import cost_of
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import DEFAULT_PLANNER, solve
from garage_fleet.planning.travel_time import TravelTimeModel
from garage_fleet.planning.wave import effort
from support.random_floors import awkward_batch, can_reach, has_promise
from support.random_states import promised_floor, random_state

FLOOR = Floor.standard(6, 6)
FULL = {f"s{row}{col}": (row, col) for row, col in FLOOR.spots}
MODES = ({}, {"online": True}, {"online": True, "stopwatch": TravelTimeModel(Geometry())})


def wave(problem, **options):
    return solve(problem, "wave", Options(**options))


def pcsmp(problem):
    return solve(problem, "pcsmp", Options())


def densest(side, seed):
    return random_batch(Floor.standard(side, side), seed).problem()


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a millisecond, however fast the machine is."""
    ticks = count()
    monkeypatch.setattr(effort, "monotonic", lambda: next(ticks) / 1000)
    return ticks


def test_wave_is_the_default():
    assert DEFAULT_PLANNER == "wave"


@settings(derandomize=True, deadline=None, max_examples=200)
@given(seed=st.integers(0), mode=st.sampled_from(MODES))
def test_every_state_of_a_promised_floor_gets_a_plan_no_longer_than_pcsmps(seed, mode):
    random = Random(seed)
    problem = random_state(random, promised_floor(random))
    problem = replace(problem, departures={name: random.random() for name in problem.shuttles})
    assert wave(problem, seed=seed, **mode).makespan <= pcsmp(problem).makespan


def test_awkward_floors_get_a_plan_or_a_named_failure_and_trapped_is_always_true():
    claims = 0
    for seed in range(300):
        problem = awkward_batch(Random(seed), largest=4, pillars=0.5)
        try:
            wave(problem)
            continue
        except NoPlanError as caught:
            error = caught
        assert not has_promise(problem.floor)
        assert (error.task or error.shuttle) in str(error)
        if error.trapped:
            claims += 1
            ports = next(bring.ports for bring in problem.brings if bring.task == error.task)
            assert not can_reach(problem, error.shuttle, ports)
    assert claims > 10


@pytest.mark.parametrize(("side", "seeds", "limit"), [(8, 15, 1.25), (12, 15, 1.25), (30, 3, 1.15)])
def test_densest_batches_come_close_to_the_lower_bound_and_beat_pcsmps_waits(side, seeds, limit):
    problems = [densest(side, seed) for seed in range(seeds)]
    ours = [measure(problem, wave(problem)) for problem in problems]
    theirs = [measure(problem, pcsmp(problem)) for problem in problems]
    assert sum(m.makespan for m in ours) <= limit * sum(m.lower_bound for m in ours)
    assert fmean(m.aprt for m in ours) < 0.95 * fmean(m.aprt for m in theirs)


def test_nothing_to_do_moves_nothing():
    assert not wave(Problem(FLOOR, {"s1": (5, 1)}, departures={"s1": 0})).moves


def test_a_seed_gives_one_plan_and_another_seed_another():
    problem = densest(10, 0)
    assert wave(problem, seed=1) == wave(problem, seed=1) != wave(problem, seed=2)


def test_no_time_at_all_still_gives_a_valid_plan(ticking_clock):
    problem = replace(densest(12, 0), departures={})
    assert wave(problem, time_limit=0.0) == pcsmp(problem)
    assert next(ticking_clock) < 5


def test_more_time_gives_shorter_plans(ticking_clock):
    problems = [densest(10, seed) for seed in range(4, 8)]
    usual = [wave(problem).makespan for problem in problems]
    better = [wave(problem, time_limit=5.0).makespan for problem in problems]
    assert all(after <= before for before, after in zip(usual, better, strict=True))
    assert sum(better) < sum(usual)


def test_search_ends_at_the_lower_bound_however_much_time_is_left(ticking_clock):
    problem = Problem(FLOOR, {"s1": (5, 1)}, (Bring("car", ("s1",), ((0, 4),)),))
    assert wave(problem, time_limit=1000.0).makespan == 8
    assert next(ticking_clock) < 20


def test_open_shuttle_and_port_are_chosen_for_the_shortest_wait():
    problem = Problem(FLOOR, FULL, (Bring("park", ("s51", "s23", "s44"), FLOOR.ports),))
    assert wave(problem).assignments == {"park": ("s23", (0, 3))}


def test_free_shuttle_is_preferred_to_a_buried_one_that_is_as_near():
    column = {f"s{row}": (row, 2) for row in (2, 3, 4)}
    shuttles = column | {"free": (3, 3), "other": (5, 4)}
    problem = Problem(FLOOR, shuttles, (Bring("park", ("s4", "free"), ((0, 2),)),))
    assert pcsmp(problem).assignments["park"].shuttle == "s4"
    plan = wave(problem, time_limit=60.0)
    assert (plan.assignments["park"].shuttle, plan.makespan) == ("free", 4)


def test_shuttle_with_no_spot_stays_where_it_is_if_it_may():
    problem = Problem(FLOOR, FULL | {"extra": (0, 1)}, (Bring("car", ("s54",), ((0, 4),)),))
    crowded = replace(problem, shuttles=problem.shuttles | {"more": (0, 2)})
    with pytest.raises(NoPlanError, match="can reach no free spot"):
        wave(crowded)
    ends = wave(replace(crowded, may_leave_in_lanes=True)).ends(crowded.shuttles)
    assert sum(map(FLOOR.is_spot, ends.values())) == len(FLOOR.spots)


def test_with_a_stopwatch_plans_take_fewer_seconds():
    timed = Options(**MODES[2])
    problems = [densest(12, seed) for seed in range(16)]
    by_steps, by_seconds = (
        sum(cost_of(problem, wave(problem, **mode), timed) for problem in problems)
        for mode in (MODES[0], MODES[2])
    )
    assert by_seconds < 0.98 * by_steps


def test_in_the_evening_rush_a_retrieval_takes_little_longer_than_its_straight_trip():
    garage = random_parked(Floor.standard(10, 10), seed=0)
    run = simulate(garage, Traffic(60, park_rate=0.01, retrieve_rate=0.6), "wave", Options())
    trips = [distance(track.start, track.port) for track in run.tracks if track.port]
    assert len(trips) > 30
    assert run.mean_retrieval < 1.35 * fmean(trips)


def test_full_garage_empties_sooner_than_with_pcsmp():
    garage = random_parked(Floor.standard(8, 8), seed=0)
    ours, theirs = (evacuate(garage, name, Options()).makespan for name in ("wave", "pcsmp"))
    assert ours < 0.85 * theirs


def test_a_search_that_passes_its_limit_of_work_returns_the_first_plan(monkeypatch, caplog):
    monkeypatch.setattr("garage_fleet.planning.wave.effort.MAX_WAVE_WORK", 10)
    problem = random_batch(Floor.standard(20, 20), seed=0).problem()
    first = solve(problem, "pcsmp", Options()).makespan
    assert solve(problem, "wave", Options()).makespan == first
    assert "limit of work" in caplog.text
