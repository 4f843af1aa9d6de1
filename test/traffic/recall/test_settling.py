import pytest

from garage_fleet.model.geometry import Pose
from garage_fleet.traffic.executor_link import ExecutorLink
from garage_fleet.traffic.recall.settling import CellClaims
from garage_fleet.traffic.shuttle_state import TrackedShuttle, Visit
from support.world import BRISK

LEAN = BRISK.leeway + BRISK.pose_error / 2
HOME = (2, 2)


def at_rest(x, y, **changes):
    cell, holds = BRISK.nearest_cell(rest := Pose(x, y)), frozenset(BRISK.cells_under(rest))
    known = {"holds": holds, "believed": frozenset([cell]), "rest": rest} | changes
    return TrackedShuttle("", ExecutorLink(1.0), [Visit(cell)], 0, **known)


@pytest.mark.parametrize(
    ("other", "has_room"),
    [
        pytest.param(at_rest(3, -2), True, id="stands on its own cell"),
        pytest.param(at_rest(3 - LEAN, -2), True, id="leans in from behind"),
        pytest.param(at_rest(2, -1 - LEAN), True, id="leans in from the side"),
        pytest.param(at_rest(1 + LEAN, -2), False, id="leans in from ahead"),
        pytest.param(at_rest(2, -1.3), False, id="is well on its way in"),
        pytest.param(at_rest(3 - LEAN, -2, rest=None), False, id="has not answered"),
        pytest.param(at_rest(3 - LEAN, -2, misplaced=True), False, id="is misplaced"),
        pytest.param(at_rest(3 - LEAN, -2, pending=["a move"]), False, id="is settling"),
    ],
)
def test_a_leaning_shuttle_gets_back_onto_its_cell_depending_on_what_its_neighbour_does(
    other, has_room
):
    leaning = at_rest(2 + LEAN, -2)
    assert CellClaims([leaning, other], BRISK).room_for(leaning) == [HOME] * has_room


def test_a_shuttle_that_is_well_between_cells_gets_none_that_another_leans_into():
    between, other = at_rest(2.3, -2), at_rest(2, -1 - LEAN)
    assert CellClaims([between], BRISK).room_for(between) == [HOME]
    assert CellClaims([between, other], BRISK).room_for(between) == []
