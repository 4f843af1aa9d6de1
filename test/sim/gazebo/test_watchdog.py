from itertools import pairwise

import pytest

from garage_fleet.model.geometry import Drive, ShuttleSpec, Velocity
from garage_fleet.sim.gazebo.watchdog import Watchdog


def passed_on(watchdog, command, commanded_ticks, ticks):
    sent = []
    for tick in range(ticks):
        sent += watchdog.tick(100 + tick * 0.02).values()
        if tick < commanded_ticks:
            watchdog.command("s1", command)
    return sent


def test_when_commands_cease_it_brakes_within_the_limits_to_zero_and_falls_silent():
    sent = passed_on(Watchdog(["s1", "idle"], ShuttleSpec()), Velocity(5.0), 150, 1000)
    assert max(sent).x == 1.0
    assert all(abs(b.x - a.x) < 0.5 * 0.02 + 1e-9 for a, b in pairwise([Velocity(), *sent]))
    assert sent[-1] == Velocity()
    assert len(sent) * 0.02 == pytest.approx(3 + 0.25 + 2, abs=0.05)


def test_a_differential_drive_cannot_be_sent_sideways():
    watchdog = Watchdog(["s1"], ShuttleSpec(drive=Drive.DIFFERENTIAL))
    sent = passed_on(watchdog, Velocity(0.1, 0.1), 50, 50)
    assert sent[-1] == Velocity(0.1, 0.0)


def test_a_reset_of_the_world_stops_every_shuttle():
    watchdog = Watchdog(["s1"], ShuttleSpec())
    passed_on(watchdog, Velocity(1.0), 50, 50)
    assert watchdog.tick(0.0) == {"s1": Velocity()}
    assert watchdog.tick(0.02) == {}
