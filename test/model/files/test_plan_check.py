from dataclasses import replace

import pytest

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.files.garage_file import parse_garage
from garage_fleet.model.files.plan_check import ShuffleMetrics, TraceMetrics, audit
from garage_fleet.model.files.plan_file import PlanFile, Track
from garage_fleet.model.metrics import Metrics

PARKED = "rows: 4\ncols: 4\nparked: [[2, 1], [2, 2]]\n"
LEAVES = Track((2, 1), ".UU", port=(0, 1), requested=1)


def judge(more, *tracks):
    return audit(parse_garage(PARKED + more), PlanFile(tracks))


def test_a_batch_is_measured_and_may_end_on_any_port():
    tracks = Track((2, 1), ".D"), Track((3, 1), "LUUURR"), Track((0, 1), "DD")
    metrics = judge("park: [P1]\nretrieve: [[3, 1]]", *tracks)
    assert metrics == Metrics(makespan=6, aprt=4, anm=4.5, moves=9, lower_bound=3)


def test_a_retrieval_that_is_left_out_is_not_done():
    with pytest.raises(InvalidPlanError, match="not on a port for car3"):
        judge("retrieve: [[3, 1]]")


def test_a_trace_does_not_pass_for_the_plan_of_a_batch():
    with pytest.raises(InvalidPlanError, match="a trace, but the garage has a batch"):
        judge("retrieve: [[3, 2]]", LEAVES)


def test_a_shuffle_must_reach_its_goal():
    goal = "goal: [[3, 1], [2, 2]]"
    assert judge(goal, Track((2, 1), "D")) == ShuffleMetrics(makespan=1, moves=1, vehicles=2)
    with pytest.raises(InvalidPlanError, match=r"s1 ends on \[2, 1\], not on \[3, 1\]"):
        judge(goal)


def test_a_port_is_free_one_step_after_a_retrieval_ends_on_it():
    metrics = judge("", LEAVES, Track((0, 1), ".DD", appears=4))
    assert metrics == TraceMetrics(makespan=7, moves=4, retrieval_times=(2,), parking_times=(3,))
    assert judge("", LEAVES, Track((2, 2), "UU..LDD")).makespan == 7


@pytest.mark.parametrize(
    ("tracks", "cause"),
    [
        ([Track((3, 1), "R")], "the garage has no shuttle there"),
        ([Track((2, 1)), Track((2, 1))], "the second to start"),
        ([Track((2, 1), "R")], "s1 meets s2"),
        ([LEAVES, Track((0, 1), "DD", appears=3)], "step 3: .* no free port"),
        ([LEAVES, Track((2, 2), "UU.LDD")], "step 3: s2 meets s1"),
        ([Track((1, 0), "DDR", appears=0)], "no free port"),
        ([Track((0, 1), "D", appears=0)], "which is no spot"),
        ([Track((0, 1), "", 0, (0, 1), 0)], "never parked"),
        ([replace(LEAVES, port=(0, 2))], "not its port"),
        ([replace(LEAVES, requested=4)], "not there to request"),
        (
            [replace(LEAVES, moves="....UU"), Track((0, 1), "LDDDR", appears=1)],
            r"port \[0, 1\] serves both",
        ),
    ],
)
def test_a_broken_rule_is_named(tracks, cause):
    with pytest.raises(InvalidPlanError, match=cause):
        judge("", *tracks)
