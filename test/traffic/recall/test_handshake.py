"""Dead shuttles and restarts, in the one-process garage."""

import math

import pytest

from garage_fleet.model.geometry import Pose
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.one_process import OneProcessGarage
from garage_fleet.traffic.settings import TrafficSettings
from support.world import BRISK, World, brisk_garage


def die(world, shuttle):
    world.kill_executor(shuttle)
    world.bases.bases[shuttle].stalled_until = math.inf


def deliver_all_but(world, dead):
    vehicles = world.manager.status(world.now).vehicles
    asked = {request.vehicle for request in world.manager.open_requests()}
    for vehicle in vehicles:
        if vehicle.id not in asked:
            world.retrieve(vehicle.id)
    world.reach(lambda: all(r.shuttle == dead for r in world.manager.open_requests()), 3000)
    assert {v.shuttle for v in world.manager.status(world.now).vehicles} == {dead}


def convoy(world):
    """Return the longest file of shuttles that are well between cells, its leader first."""
    files = {}
    for shuttle in world.driving():
        base = world.bases.bases[shuttle]
        if 0.35 < base.pose.x % 1 < 0.65:
            way = math.copysign(1, base.wheels.x)
            files.setdefault((round(base.pose.y), way), []).append((-way * base.pose.x, shuttle))
    return [shuttle for _, shuttle in sorted(max(files.values(), key=len, default=[]))]


def test_with_a_shuttle_dead_in_the_top_lane_every_other_car_is_delivered():
    world = World(brisk_garage(size=12, vehicles=100))
    request = world.retrieve("car25")
    world.reach(lambda: (world.cell_of("s25") or (9, 9))[0] == 1)
    die(world, "s25")
    deliver_all_but(world, "s25")
    assert world.shown("s25").state == "silent"
    assert world.cell_of("s25") in world.shown("s25").holds
    assert world.request(request).reason == "its shuttle s25 is out of service"


def test_when_a_convoys_leader_dies_between_cells_the_rest_back_out_and_are_delivered():
    world = World(brisk_garage(size=12, vehicles=100))
    world.retrieve("car95")
    world.reach(lambda: len(convoy(world)) >= 4)
    leader = convoy(world)[0]
    die(world, leader)
    deliver_all_but(world, leader)
    assert set(BRISK.cells_under(world.poses()[leader])) <= set(world.shown(leader).holds)


def test_a_trapped_request_stays_open_with_its_reason_and_goes_on_when_the_way_is_clear():
    world = World()
    walls = ["s2", "s5", "s7", "s10"]
    for shuttle in walls:
        world.kill_executor(shuttle)
    world.reach(lambda: world.shown("s10").state == "silent")
    request = world.retrieve("car6")
    world.run(60.0)
    assert world.request(request).state == "queued"
    assert "is trapped" in world.request(request).reason
    world.start_executor("s2")
    world.reach_state(request, "done")


def test_a_dead_shuttle_gives_up_its_port_in_the_end():
    world = World(brisk_garage(ports=((0, 1),)), traffic=TrafficSettings(port_patience=20.0))
    stuck, other = world.retrieve("car14"), world.retrieve("car4")
    world.reach_state(stuck, "moving")
    die(world, "s14")
    world.reach_state(other, "done")
    assert world.request(stuck).state == "queued"


def test_a_parking_whose_empty_shuttle_dies_gets_another_at_the_same_port():
    world = World(brisk_garage(size=8, vehicles=30))
    request = world.park("new")
    world.reach_state(request, "moving")
    first = world.request(request)
    die(world, first.shuttle)
    world.reach_state(request, "done")
    assert world.request(request).shuttle != first.shuttle
    assert world.request(request).port == first.port


def test_a_jammed_shuttle_is_faulted_until_the_operator_restores_it():
    world = World()
    world.bases.bases["s2"].stalled_until = math.inf
    request = world.retrieve("car2")
    world.reach(lambda: "no headway" in world.shown("s2").reason)
    world.bases.bases["s2"].stalled_until = 0.0
    world.run(30.0)
    assert world.shown("s2").state == "faulted"
    world.manager.controls.restore("s2")
    world.reach_state(request, "done")


def test_a_shuttle_whose_odometry_was_reset_waits_for_the_operator():
    world = World(own_odometry=True, auto_confirm=None)
    world.reach_state(request := world.retrieve("car2"), "waiting")
    cell = world.cell_of("s2")
    world.bases.add("s2", BRISK.centre(cell))
    world.manager.request_handler.confirm(world.now, request)
    world.run(30.0)
    assert "odometry was reset" in world.shown("s2").reason
    assert world.cell_of("s2") == cell
    world.manager.controls.locate("s2", cell)
    world.finish()


def test_nothing_moves_near_a_shuttle_that_is_not_where_the_garage_believes():
    world = OneProcessGarage(brisk_garage(), executor=ExecutorSettings(period=0.1), auto_confirm=0)
    world.bases.add("s2", Pose(2.0, -1.0))
    request = world.manager.request_handler.retrieve(0, "car6")
    assert world.run(100.0, until=lambda: not world.manager.open_requests()), request
    shown = world.manager.status(world.now).shuttles[1]
    assert (shown.state, shown.holds) == ("faulted", ((1, 2), (2, 2)))
    assert "does not stand within [2, 2]" in shown.reason
    assert world.cell_of("s2") == (1, 2)
    assert not world.bases.contacts


def test_with_the_planner_dead_shuttles_finish_what_was_released_and_stop():
    world = World()
    request = world.retrieve("car14")
    world.reach(world.between_cells)
    world.crash("planner")
    world.run(30.0)
    assert not world.driving()
    assert not world.between_cells()
    world.restart("planner")
    world.reach_state(request, "done")


@pytest.mark.parametrize("own_odometry", [False, True])
def test_after_a_power_cut_shuttles_between_cells_carry_on(own_odometry):
    world = World(brisk_garage(size=9), groups=4, own_odometry=own_odometry)
    request = world.retrieve("car46")
    world.reach(lambda: len(convoy(world)) >= 2)
    for node in world.nodes:
        world.crash(node)
    world.run(5.0)
    assert world.between_cells()
    for node in world.nodes:
        world.restart(node)
    world.finish()
    assert world.request(request).state == "done"


def test_a_shuttle_that_keeps_dropping_out_is_kept_out_until_it_has_calmed():
    world = World(planning_time=2.0)
    request = world.retrieve("car2")
    for _ in range(20):
        world.kill_executor("s16")
        world.start_executor("s16")
        world.run(2.0)
    assert world.request(request).state == "done"
    assert "keeps dropping out" in world.shown("s16").reason
    world.reach(lambda: world.shown("s16").state == "idle", within=15.0)


def test_two_executors_with_one_id_both_stop_and_the_rest_go_on():
    world = World(groups=2)
    world.groups["group1"].add("s1")
    world.reach(lambda: "two executors" in world.shown("s1").reason)
    assert {group.executors["s1"].fault for group in world.groups.values()} == {"twin"}
    own = world.retrieve("car1")
    world.reach_state(world.retrieve("car11"), "done")
    assert world.cell_of("s1") == (2, 1)
    world.groups["group1"].remove("s1")
    world.reach_state(own, "done")


def test_a_base_that_is_slow_to_start_is_faulted_only_after_the_startup_time_out():
    world = OneProcessGarage(brisk_garage(), traffic=TrafficSettings(startup_timeout=10.0))
    world.blind.add("s1")

    def state():
        return world.manager.status(world.now).shuttles[0].state

    assert not world.run(9, until=lambda: state() != "starting")
    assert world.run(3, until=lambda: state() == "faulted")


@pytest.mark.parametrize(
    "ring",
    [
        ["s1", "s2"],
        ["s2", "s6"],
        ["s1", "s2", "s6", "s5"],
        ["s1", "s2", "s3", "s7", "s6", "s5"],
    ],
)
def test_shuttles_that_a_power_cut_left_leaning_into_each_other_s_cells_back_off(ring):
    world = World()
    for node in world.nodes:
        world.crash(node)
    poses, share = world.poses(), BRISK.leeway + BRISK.pose_error / 10
    for shuttle, ahead in zip(ring, [*ring[1:], ring[0]], strict=True):
        leaning = (a + share * (b - a) for a, b in zip(poses[shuttle], poses[ahead], strict=True))
        world.bases.add(shuttle, Pose(*leaning))
    assert sorted(world.between_cells()) == sorted(ring)
    for node in world.nodes:
        world.restart(node)
    request = world.retrieve("car6")
    world.finish()
    assert world.request(request).state == "done"
    assert not world.between_cells()


def set_off_unlocated(world, shuttle, cell):
    """Have a dead shuttle come back and set off before the planner hears of its `locate`."""
    world.kill_executor(shuttle)
    world.reach(lambda: world.shown(shuttle).state == "silent")
    request = world.retrieve(f"car{shuttle[1:]}")
    world.run(2.0)
    world.network.cuts.add(("manager", "planner"))
    world.manager.controls.locate(shuttle, cell)
    world.start_executor(shuttle)
    world.reach(lambda: shuttle in world.between_cells())
    return request


def let_the_orders_through(world):
    world.network.cuts.clear()
    world.manager.controls.pause()  # So that the orders go out at once.
    world.run(3.0)
    world.manager.controls.resume()


@pytest.mark.parametrize("own_odometry", [False, True])
def test_a_late_locate_on_the_cell_from_which_a_shuttle_has_set_off_changes_nothing(own_odometry):
    world = World(own_odometry=own_odometry)
    request = set_off_unlocated(world, "s2", world.cell_of("s2"))
    let_the_orders_through(world)
    world.finish()
    assert world.request(request).state == "done"


@pytest.mark.parametrize("own_odometry", [False, True])
def test_a_late_locate_on_another_cell_stops_the_shuttle_and_holds_both_places(own_odometry):
    world = World(own_odometry=own_odometry)
    set_off_unlocated(world, "s2", (5, 0))
    let_the_orders_through(world)
    world.run(20.0)
    shown = world.shown("s2")
    assert "does not stand within [5, 0]" in shown.reason
    assert {(5, 0), *BRISK.cells_under(world.poses()["s2"])} <= set(shown.holds)


def test_a_shuttle_that_dies_as_a_late_locate_comes_keeps_its_cells_until_it_is_located_again():
    world = World()
    cell = world.cell_of("s2")
    set_off_unlocated(world, "s2", cell)
    world.kill_executor("s2")
    let_the_orders_through(world)
    world.reach(lambda: world.shown("s2").state == "silent")
    world.run(20.0)
    assert {*BRISK.cells_under(world.poses()["s2"])} <= set(world.shown("s2").holds)
    assert len(world.shown("s2").holds) > 1
    world.bases.add("s2", BRISK.centre(cell))
    world.manager.controls.locate("s2", cell)
    world.reach(lambda: world.shown("s2").holds == (cell,))
    world.start_executor("s2")
    world.finish()


def test_a_late_locate_on_a_shuttle_that_has_just_died_says_so_until_it_is_said_again():
    world = World()
    cell = world.cell_of("s2")
    set_off_unlocated(world, "s2", cell)
    world.kill_executor("s2")
    let_the_orders_through(world)
    for _ in range(2):
        world.run(20.0)
        assert "came too late" in world.shown("s2").reason
        assert "locate it again" in world.shown("s2").reason
        world.restart("planner")
    world.bases.add("s2", BRISK.centre(cell))
    world.manager.controls.locate("s2", cell)
    world.reach(lambda: world.shown("s2").holds == (cell,))
    assert "too late" not in world.shown("s2").reason


def test_a_locate_is_taken_from_a_shuttle_that_has_not_driven_since_its_fault_was_shown():
    world = World(auto_confirm=None)
    world.reach_state(world.retrieve("car2"), "waiting")
    world.groups["group0"].on_safety_stop("s2", True)
    world.reach(lambda: world.shown("s2").state == "faulted")
    world.network.cuts.add(("manager", "planner"))
    world.manager.controls.locate("s2", (5, 0))
    world.groups["group0"].on_safety_stop("s2", False)
    world.run(0.5)
    world.kill_executor("s2")
    world.bases.add("s2", BRISK.centre((5, 0)))
    let_the_orders_through(world)
    world.reach(lambda: world.shown("s2").holds == ((5, 0),), within=10.0)


def test_a_locate_is_taken_from_a_shuttle_that_a_fault_has_only_just_stopped_on_its_way():
    world = World()
    world.retrieve("car2")
    world.reach(lambda: "s2" in world.between_cells())
    world.groups["group0"].on_safety_stop("s2", True)
    world.reach(lambda: world.shown("s2").state == "faulted")
    assert not world.shown("s2").holds
    world.kill_executor("s2")
    world.bases.add("s2", BRISK.centre((5, 0)))
    world.manager.controls.locate("s2", (5, 0))
    world.reach(lambda: world.shown("s2").holds == ((5, 0),), within=10.0)


@pytest.mark.parametrize("recalled_by", ["silence", "a restart of the planner"])
@pytest.mark.parametrize("own_odometry", [False, True])
def test_a_late_locate_frees_nothing_of_a_shuttle_that_drove_and_was_recalled_meanwhile(
    own_odometry, recalled_by
):
    world = World(own_odometry=own_odometry)
    start = world.cell_of("s2")
    set_off_unlocated(world, "s2", start)
    world.reach(lambda: start not in BRISK.cells_under(world.poses()["s2"]))
    world.kill_executor("s2")
    world.run(10.0 if recalled_by == "silence" else 0.0)
    if recalled_by != "silence":
        world.restart("planner")
    let_the_orders_through(world)
    world.run(20.0)
    assert {*BRISK.cells_under(world.poses()["s2"])} <= set(world.shown("s2").holds)
    world.start_executor("s2")
    world.run(20.0)
    pose = world.groups["group0"].executors["s2"].localizer.pose
    assert pose == pytest.approx(world.poses()["s2"], abs=BRISK.pose_error)
    assert "came too late" in world.shown("s2").reason
    cell = BRISK.nearest_cell(pose)
    world.kill_executor("s2")
    world.bases.add("s2", BRISK.centre(cell))
    world.manager.controls.locate("s2", cell)
    world.start_executor("s2")
    world.finish()


def test_a_late_locate_frees_nothing_of_a_shuttle_that_drove_on_between_two_faults():
    world = World()
    start, group = world.cell_of("s14"), world.groups["group0"]
    world.retrieve("car14")
    world.reach(lambda: "s14" in world.driving())
    group.on_safety_stop("s14", True)
    world.reach(lambda: world.shown("s14").state == "faulted")
    world.network.cuts.add(("manager", "planner"))
    world.manager.controls.locate("s14", start)
    group.on_safety_stop("s14", False)
    world.reach(lambda: "s14" in world.between_cells())
    group.on_safety_stop("s14", True)
    let_the_orders_through(world)
    assert {*BRISK.cells_under(world.poses()["s14"])} <= set(world.shown("s14").holds)


def test_a_located_shuttle_is_no_evidence_of_how_far_a_silent_one_has_gone():
    world = World(traffic=TrafficSettings(startup_timeout=8.0))
    world.retrieve("car2")
    world.retrieve("car6", port="P2")
    world.reach(world.driving)
    world.crash("planner")
    world.run(20.0)
    shuttles = list(world.hosts)
    for shuttle in shuttles:
        world.kill_executor(shuttle)
    world.restart("planner")
    world.run(2.0)
    # One stands on a cell through which the other has driven since the planner last heard it.
    follower, leader = next(
        (follower, leader.id)
        for follower in shuttles
        for leader in map(world.shown, shuttles)
        if leader.id != follower and world.cell_of(follower) in set(leader.holds) - {leader.cell}
        if world.shown(follower).cell != world.cell_of(follower)
    )
    world.manager.controls.locate(follower, world.cell_of(follower))
    world.start_executor(follower)
    world.reach(lambda: world.shown(follower).state == "idle")
    assert world.cell_of(leader) in world.shown(leader).holds
