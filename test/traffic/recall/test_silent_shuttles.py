import pytest

from garage_fleet.model.geometry import Pose
from garage_fleet.traffic.recall.silent_shuttles import Witness, reach
from garage_fleet.traffic.shuttle_state import Visit
from support.world import BRISK

TRAIL = [Visit((1, col), order=10 * col) for col in range(1, 6)]


def columns(x, *orders):
    """Return where the silent shuttle may be, given a witness at `x` in the same row."""
    visits = [Visit((1, round(x)), order) for order in orders]
    return [visit.cell[1] for visit in reach(TRAIL, [Witness(Pose(x, -1.0), visits)], BRISK)]


@pytest.mark.parametrize(("x", "left"), [(2.0, [3, 4, 5]), (2.4, [3, 4, 5]), (1.8, [2, 3, 4, 5])])
def test_it_is_beyond_a_later_visitor(x, left):
    assert columns(x, 25) == left


@pytest.mark.parametrize(("x", "left"), [(4.0, [1, 2, 3]), (3.6, [1, 2, 3]), (4.2, [1, 2, 3, 4])])
def test_it_is_short_of_an_earlier_visitor(x, left):
    assert columns(x, 35) == left


def test_a_witness_that_comes_both_before_and_after_proves_nothing():
    assert columns(3.0, 25, 35) == [1, 2, 3, 4, 5]


def test_witnesses_that_disagree_prove_nothing():
    beyond = Witness(Pose(4.0, -1.0), [Visit((1, 4), 45)])
    short = Witness(Pose(2.0, -1.0), [Visit((1, 2), 15)])
    assert reach(TRAIL, [beyond, short], BRISK) == TRAIL
