"""The planner's decisions, message by message."""

import math
import pickle
from dataclasses import replace

import pytest

from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.journal import Journal, JournalError
from garage_fleet.protocol.messages import Member, Progress, Task, TaskKind
from garage_fleet.traffic.controller import TrafficController
from garage_fleet.traffic.settings import TrafficSettings
from support.world import BRISK, brisk_garage, manager_of


class Bench:
    """A planner whose shuttles have all said that they stand where they should."""

    def __init__(self, **settings):
        self.garage = brisk_garage(size=8)
        self.manager, _ = manager_of(self.garage)
        self.journal = Journal(None, owner="planner", floor="")
        self.planner = TrafficController(
            self.garage, self.journal, settings=TrafficSettings(**settings)
        )
        self.now = 0.0
        self.planner.on_orders(0, self.manager.orders())
        for placed in self.garage.fleet():
            self.planner.on_progress(0, Progress(placed.shuttle, session=1, serial=1))
        self.answers = {
            route.shuttle: Progress(
                route.shuttle, 1, 2, route.serial, route.epoch, pose=BRISK.centre(route.cell)
            )
            for route in self.tick().routes
        }
        for answer in self.answers.values():
            self.planner.on_progress(0, answer)
        self.run(self.tick().job)

    def tick(self, seconds=0.0):
        self.now += seconds
        return self.planner.tick(self.now)

    def ask(self, vehicle="car33"):
        self.manager.request_handler.retrieve(0, vehicle)
        self.planner.on_orders(self.now, self.manager.orders())
        return self.tick().job

    def run(self, job):
        self.planner.on_outcome(self.now, pickle.loads(pickle.dumps(job)).run())
        return self.tick()


@pytest.mark.parametrize("horizon", [2, 4])
def test_only_the_front_of_the_plan_is_released(horizon):
    bench = Bench(horizon=horizon)
    job = bench.ask()
    routes = bench.run(job).routes
    assert 0 < max(len(route.moves) for route in routes) <= horizon
    assert sum(len(route.moves) for route in routes) < len(job.run().plan.moves)


def test_a_move_into_an_occupied_cell_names_the_move_that_vacates_it():
    bench = Bench()
    routes = {route.shuttle: route for route in bench.run(bench.ask()).routes}
    occupied = {placed.cell for placed in bench.garage.fleet()}
    entering = [m for route in routes.values() for m in route.moves if m.target in occupied]
    assert entering
    for move in entering:
        route = routes[move.predecessor.shuttle]
        vacating = route.moves[move.predecessor.number - 1]
        assert (vacating.origin, route.epoch) == (move.target, move.predecessor.epoch)
        assert move.predecessor.same_way == (vacating.direction is move.direction)


def test_a_plan_for_a_floor_that_has_changed_is_not_released():
    bench = Bench()
    job = bench.ask()
    bench.manager.controls.set_closed((1, 3), True)
    bench.planner.on_orders(0, bench.manager.orders())
    output = bench.run(job)
    assert not output.routes
    assert (1, 3) in output.job.problem.floor.blocked


def test_nothing_is_released_before_it_is_in_the_journal(monkeypatch):
    def fail():
        raise JournalError("the disk is full")

    bench = Bench()
    job = bench.ask()
    with monkeypatch.context() as patch:
        patch.setattr(bench.journal, "_write_staged", fail)
        output = bench.run(job)
    assert not output.routes
    assert not output.report.tasks
    assert "the disk is full" in output.report.warnings[0]
    assert bench.tick().routes


def test_a_failed_job_is_shown_and_tried_again():
    bench = Bench()
    bench.planner.on_outcome(0, bench.ask().failed("the worker died"))
    output = bench.tick(0.5)
    assert output.report.tasks[0].reason == "the worker died"
    assert output.report.warnings == ("planning failed: the worker died",)
    for serial in range(3, 40):
        for answer in bench.answers.values():
            bench.planner.on_progress(bench.now, replace(answer, serial=serial))
        if job := bench.tick(0.5).job:
            break
    assert bench.run(job).routes


def test_the_planners_own_stall_silences_no_shuttle():
    assert {shuttle.state for shuttle in Bench().tick(60.0).report.shuttles} == {"idle"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"site": "elsewhere"}, "different garage files"),
        ({"founded": 1}, "different garages"),
        ({"members": (Member("s1", (99, -4), placed=1),)}, "not on the floor"),
    ],
)
def test_orders_of_another_garage_are_refused(change, words):
    bench = Bench()
    bench.manager.request_handler.retrieve(0, "car1")
    bench.planner.on_orders(0, replace(bench.manager.orders(), **change))
    output = bench.tick(0.5)
    assert output.job is None
    assert words in output.report.warnings[0]


def test_a_second_manager_s_orders_raise_one_steady_warning_until_they_cease():
    bench = Bench()
    bench.planner.on_orders(0, replace(bench.manager.orders(), founded=1))
    warned = []
    for _ in range(8):
        bench.planner.on_orders(bench.now, bench.manager.orders())
        warned.append("different garages" in str(bench.tick(1.0).report.warnings))
    assert warned == [True] * 5 + [False] * 3


@pytest.mark.parametrize(
    "task",
    [
        Task("odd", TaskKind.BRING, "nobody"),
        Task("odd", TaskKind.BRING, "s1", port=(77, 3)),
        Task("odd", TaskKind.STOW, "nobody"),
    ],
)
def test_a_malformed_task_waits_with_a_reason(task):
    bench = Bench()
    bench.planner.on_orders(0, replace(bench.manager.orders(), tasks=(task,)))
    output = bench.tick(0.5)
    assert output.job is None
    assert output.report.tasks[0].reason


@pytest.mark.parametrize("x", [math.nan, math.inf, 1e308, -500.0])
def test_a_shuttle_with_an_absurd_pose_stays_out_of_the_plan(x):
    bench = Bench()
    bench.planner.on_progress(0, Progress("s1", session=2, serial=1))
    (route,) = bench.tick().routes
    bench.planner.on_progress(0, Progress("s1", 2, 2, route.serial, route.epoch, pose=Pose(x, 0)))
    assert bench.tick(0.5).report.shuttles[0].holds == ((2, 1),)


def test_progress_beyond_what_was_released_is_not_believed():
    bench = Bench()
    route = bench.run(bench.ask()).routes[0]
    bench.planner.on_progress(0, replace(bench.answers[route.shuttle], serial=3, done=999))
    recall = next(new for new in bench.tick().routes if new.shuttle == route.shuttle)
    assert recall.epoch > route.epoch
    assert not recall.moves
