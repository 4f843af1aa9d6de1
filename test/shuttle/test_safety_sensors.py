import pytest

from garage_fleet.shuttle.safety_sensors import Publisher, SafetyStop

BUMPER, LIDAR = Publisher("bumper", 1), Publisher("lidar", 2)


@pytest.fixture
def stop():
    """Return an input on which a bumper has said True once, and then a lidar False."""
    stop = SafetyStop()
    stop.on_publishers({"bumper": BUMPER, "lidar": LIDAR})
    stop.on_message("bumper", True, 5)
    stop.on_message("lidar", False, 6)
    return stop


def test_only_the_source_that_set_the_stop_clears_it(stop):
    assert stop.is_set
    stop.on_message("bumper", False, 6)
    assert not stop.is_set


def test_an_older_message_clears_nothing(stop):
    stop.on_message("bumper", False, 4)
    assert stop.is_set


def test_the_stop_outlasts_its_source_and_a_restart_of_another(stop):
    stop.on_publishers({"new lidar": Publisher("lidar", 3)})
    stop.on_message("new lidar", False)
    assert stop.is_set


@pytest.mark.parametrize("node", ["bumper", "operator"])
def test_a_new_publisher_takes_the_place_of_one_that_is_gone(stop, node):
    stop.on_publishers({"lidar": LIDAR, "new": Publisher(node, 3)})
    assert stop.is_set
    stop.on_message("new", False)
    assert not stop.is_set


def test_a_source_that_restarts_before_it_is_missed_clears_the_stop_once_it_is(stop):
    alive = {"lidar": LIDAR, "new": Publisher("bumper", 3)}
    stop.on_publishers({"bumper": BUMPER, **alive})
    stop.on_message("new", False)
    assert stop.is_set
    stop.on_publishers(alive)
    assert not stop.is_set


def test_a_source_that_was_only_cut_off_holds_again_when_it_is_back(stop):
    stop.on_publishers({"new": Publisher("operator", 3)})
    stop.on_message("new", False)
    stop.on_publishers({"bumper": BUMPER})
    assert stop.is_set
