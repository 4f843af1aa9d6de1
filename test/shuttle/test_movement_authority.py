import pytest

from garage_fleet.model.floor import Direction
from garage_fleet.protocol.messages import Predecessor, Progress, RouteMove
from garage_fleet.shuttle.movement_authority import authority, convoy_slack
from support.rig import CARS

LENGTH = CARS.length(Direction.RIGHT)


def behind(peer=None, *, same_way=True):
    """Return the authority for one move, whose cell the leader leaves with its move 3."""
    move = RouteMove(1, (1, 1), Direction.RIGHT, Predecessor("lead", 7, 3, same_way))
    peers = {"lead": Progress("lead", 1, 1, **{"epoch": 7, **peer})} if peer else {}
    return authority([move], peers, CARS)


def test_a_straight_run_is_allowed_as_far_as_its_first_turn():
    ways = (Direction.RIGHT, Direction.RIGHT, Direction.DOWN, Direction.RIGHT)
    allowed = authority([RouteMove(n, (1, n), way) for n, way in enumerate(ways, 1)], {}, CARS)
    assert allowed == (2 * LENGTH, 2 * LENGTH + CARS.leeway, 2, "")


@pytest.mark.parametrize(
    "peer",
    [None, {"done": 1, "ahead": 2.0}, {"done": 2}, {"epoch": 8, "done": 5}],
    ids=["unheard", "on an earlier move", "not set off", "in another epoch"],
)
def test_nothing_is_allowed_until_the_predecessor_is_known_to_be_leaving(peer):
    allowed = behind(peer)
    assert (allowed.stop, allowed.clear, allowed.waits_for) == (0, 0, "lead")


def test_a_predecessor_that_leaves_another_way_must_have_finished():
    assert behind({"done": 2, "ahead": LENGTH}, same_way=False).stop == 0
    assert behind({"done": 3}, same_way=False).stop == LENGTH


def test_a_follower_is_never_allowed_more_than_the_two_leeways():
    before = behind({"done": 2, "ahead": -CARS.leeway})
    for millimetres in range(-100, 2800):
        ahead = millimetres / 1000
        allowed = behind({"done": 2, "ahead": ahead})
        assert before.stop <= allowed.stop <= min(allowed.hard_limit, LENGTH)
        assert before.hard_limit <= allowed.hard_limit <= ahead + 2 * CARS.leeway
        if ahead <= CARS.leeway or allowed.hard_limit >= LENGTH - CARS.leeway:
            assert allowed.hard_limit <= max(ahead, CARS.tolerance) + convoy_slack(CARS)
        before = allowed
