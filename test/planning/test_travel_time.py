import pytest

from garage_fleet.model.floor import Direction
from garage_fleet.model.geometry import Geometry
from garage_fleet.model.plan import Move
from garage_fleet.planning.travel_time import CONVOY_DELAY, TravelTimeModel

STOP = 2.2
"""Braking and speeding up again at 0.5 m/s^2 lose two seconds, and the lag twice a tenth."""


def seconds(starts, *shifts):
    moves = [Move(step, name, Direction(letter)) for step, (name, letter) in enumerate(shifts)]
    return TravelTimeModel(Geometry()).after(starts, moves).at_rest


def test_straight_run_costs_one_stop_and_each_turn_another():
    assert seconds({"a": (4, 1)}, "aU", "aU", "aR")["a"] == pytest.approx(2 * 5.6 + 2.6 + 2 * STOP)
    assert seconds({"a": (4, 1)}, "aU", "aR", "aU")["a"] == pytest.approx(2 * 5.6 + 2.6 + 3 * STOP)


def test_convoy_follows_at_once_but_a_crossing_shuttle_waits():
    ends = seconds({"a": (3, 2), "b": (3, 1), "c": (4, 1)}, "aR", "bR", "cU")
    assert ends["b"] == pytest.approx(ends["a"] + CONVOY_DELAY)
    assert ends["c"] == pytest.approx(ends["b"] + 5.6 + STOP)


def test_trying_a_plan_leaves_the_moves_under_way_as_they_are():
    stopwatch = TravelTimeModel(Geometry())
    cell = stopwatch.drive("a", (4, 1), Direction.UP, done=5.0)
    later = stopwatch.after({"a": cell}, [Move(0, "a", Direction.UP)])
    assert stopwatch.at_rest["a"] == pytest.approx(0.6 + STOP)
    assert later.at_rest["a"] == pytest.approx(0.6 + STOP + 5.6)
