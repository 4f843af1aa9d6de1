import math

import pytest

from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.shuttle.localization.odometry_anchor import Localizer
from garage_fleet.shuttle.settings import ExecutorSettings
from support.rig import GEOMETRIES

TESTBED = GEOMETRIES["testbed holonomic"]
HOME, STILL = Pose(0.6, -0.9), Velocity()


@pytest.fixture
def journal():
    return Journal(None, owner="s1", floor="testbed")


def started(journal, **settings):
    journal.commit()
    return Localizer("s1", TESTBED, journal, ExecutorSettings(**settings))


def placed(journal, odom=(0.3, 0.0, 0.0), **settings):
    localizer = started(journal, **settings)
    localizer.on_odometry(0.0, Pose(*odom), STILL, in_map=False)
    localizer.place(0.0, HOME, 1)
    return localizer


def test_odometry_from_any_origin_is_anchored_on_the_cell(journal):
    localizer = placed(journal, (5.0, 7.0, math.pi / 2))
    localizer.on_command(0.0, Velocity(0.15), until=1.0)
    localizer.on_odometry(0.5, Pose(5.0, 7.05, math.pi / 2), STILL, in_map=False)
    assert localizer.pose == pytest.approx((0.65, -0.9, 0))


def test_odometry_that_is_about_to_be_anchored_is_not_lost(journal):
    localizer = started(journal)
    localizer.on_odometry(0.0, Pose(), STILL, in_map=False)
    assert not localizer.is_lost(placed=1)
    assert localizer.is_lost(placed=0)


def test_odometry_in_the_map_frame_outranks_the_garage_s_word(journal):
    localizer = started(journal)
    localizer.on_odometry(0.0, Pose(1.2, -0.9), STILL, in_map=True)
    localizer.place(0.0, HOME, 1)
    assert localizer.pose == (1.2, -0.9, 0)


def test_a_map_pose_outranks_the_garage_s_word(journal):
    localizer = placed(journal)
    localizer.on_map_pose(0.1, Pose(0.68, -0.9))
    localizer.place(0.2, HOME, 2)
    assert localizer.pose == pytest.approx((0.68, -0.9, 0))


def test_with_require_map_pose_nothing_else_anchors_it(journal):
    localizer = placed(journal, require_map_pose=True)
    assert localizer.pose is None
    localizer.on_map_pose(0.1, HOME)
    assert localizer.pose == HOME


def test_the_anchor_outlasts_a_crash_between_two_cells(journal):
    placed(journal).on_command(0.0, Velocity(0.15), until=1.0)
    localizer = started(journal)
    localizer.on_odometry(9.0, Pose(0.42, 0.0), STILL, in_map=False)
    localizer.place(9.0, HOME, 1)
    assert localizer.pose == pytest.approx((0.72, -0.9, 0))


def test_driving_right_through_the_odometrys_origin_is_no_reset(journal):
    localizer = placed(journal, (0.015, 0.0, 0.0))
    localizer.on_odometry(0.1, Pose(), Velocity(-0.15, 0.0), in_map=False)
    assert localizer.pose == pytest.approx((0.585, -0.9, 0))


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("fresh", [Pose(), Pose(0.001, 0.0, 0.002)], ids=["exact", "noisy"])
def test_a_reset_of_the_odometry_is_noticed_one_cell_from_its_origin(journal, restarts, fresh):
    localizer = placed(journal)
    if restarts:
        localizer = started(journal)
    localizer.on_odometry(30.0, fresh, STILL, in_map=False)
    localizer.place(30.0, HOME, 1)
    assert localizer.pose is None
    localizer.place(31.0, HOME, 2)
    assert localizer.pose == HOME


def test_a_map_pose_between_two_odometry_readings_does_not_overstate_the_progress(journal):
    localizer = placed(journal)
    localizer.on_odometry(1.0, Pose(0.3, 0.0), Velocity(0.15), in_map=False)
    localizer.on_map_pose(1.1, Pose(0.615, -0.9))
    assert localizer.pose == pytest.approx(HOME)


def test_wild_map_poses_after_which_no_more_come_give_a_reason_for_the_stop(journal):
    localizer = placed(journal)
    for pose in (HOME, Pose(1.2, -0.9), Pose(1.2, -0.9)):
        localizer.on_map_pose(0.0, pose)
    localizer.on_odometry(1.0, Pose(0.3), STILL, in_map=False)
    assert localizer.has_impossible_poses


def test_wild_map_poses_stop_the_shuttle_and_are_believed_only_if_they_last(journal):
    localizer, elsewhere = placed(journal), Pose(1.2, -0.9)

    def hear(now, pose):
        localizer.on_odometry(now, Pose(0.3), STILL, in_map=False)
        localizer.on_map_pose(now, pose)
        return localizer.pose, localizer.is_contradicted

    hear(0.0, HOME)
    assert hear(0.1, elsewhere) == (HOME, False)
    assert hear(0.2, elsewhere) == (HOME, True)
    assert hear(0.3, HOME) == (HOME, False)
    assert hear(0.4, elsewhere) == (HOME, False)
    assert hear(2.3, elsewhere) == (HOME, True)
    assert hear(2.5, elsewhere) == (elsewhere, False)


@pytest.mark.parametrize(("drift", "needs_map_pose"), [(0.05, True), (0.01, False)])
def test_the_drift_sets_how_far_it_may_go_between_two_floor_tags(journal, drift, needs_map_pose):
    localizer = placed(journal, odometry_drift=drift)
    localizer.on_map_pose(0.0, HOME)
    for step in range(1, 11):
        localizer.on_odometry(step / 5, Pose(0.3 + 0.03 * step), Velocity(0.15), in_map=False)
    assert localizer.needs_map_pose is needs_map_pose
