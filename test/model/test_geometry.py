import math

import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Direction
from garage_fleet.model.geometry import Drive, Geometry, Pose, ShuttleSpec

CARS = Geometry()


def test_columns_run_along_x_and_rows_down_y():
    assert CARS.centre((2, 3)) == pytest.approx((7.8, -11.2, 0))
    assert CARS.nearest_cell(Pose(9.0, -8.5)) == (2, 3)
    assert (CARS.length(Direction.LEFT), CARS.length(Direction.UP)) == (2.6, 5.6)


def test_two_neighbours_that_spend_their_whole_budgets_do_not_touch():
    assert CARS.gap == pytest.approx(0.3)
    assert 0 < CARS.tolerance < CARS.leeway
    assert 2 * (CARS.leeway + CARS.pose_error) < CARS.gap


def test_a_differential_drive_s_gap_allows_for_turning():
    spec = ShuttleSpec((0.3, 0.4), drive=Drive.DIFFERENTIAL)
    assert Geometry((0.6, 0.7), spec).gap == pytest.approx(0.1)
    with pytest.raises(InputError, match="cannot turn"):
        Geometry((0.45, 0.7), spec)


def test_a_pose_error_that_the_gap_cannot_absorb_is_refused():
    Geometry(shuttle=ShuttleSpec(pose_error=0.07))
    with pytest.raises(InputError, match=r"bring the error down to 0\.072 m"):
        Geometry(shuttle=ShuttleSpec(pose_error=0.08))


def test_a_shuttle_takes_up_every_cell_that_it_reaches_into():
    x, y, _ = CARS.centre((2, 2))
    assert CARS.cells_under(Pose(x + CARS.tolerance, y)) == ((2, 2),)
    assert CARS.cells_under(Pose(x, y + 1)) == ((2, 2), (1, 2))
    assert CARS.cells_under(Pose(x, y, math.pi / 2)) == ((2, 2), (2, 1), (2, 3))
