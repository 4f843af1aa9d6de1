"""The doctor's trial, against simulated bases that differ from what the garage file says."""

import math
import re
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest

from support.live import new_namespace

# isort: split
from garage_fleet.bringup.doctor.motion_trial import try_base
from garage_fleet.model.geometry import Drive, Geometry, Pose, ShuttleSpec, Velocity
from garage_fleet.ros import topics
from garage_fleet.ros.motion import read_time, read_twist, write_pose, write_time, write_twist
from garage_fleet.ros.spinning import background_node
from garage_fleet.sim.base import Base, Flaws
from support.processes import eventually, every

pytestmark = pytest.mark.ros

STATED = ShuttleSpec((0.16, 0.16), 0.4, 0.5, Drive.DIFFERENTIAL)
QUIRKS = {"min_speed": 0.04, "min_turn_rate": 0.1, "reverse": False}


@contextmanager
def simulated(node, spec, shows, skew):
    """With a `skew` of its clock it takes stamped commands, and ignores those that seem stale."""
    base, clock = Base(Pose(), spec, Flaws(lag=0.03)), [time.monotonic()]
    publisher = topics.ODOM.of("s1").publisher(node)

    def hear(it):
        if not skew or time.time() + skew - read_time(it.header.stamp) < spec.command_timeout:
            base.command(time.monotonic(), read_twist(it.twist if skew else it))

    topics.cmd_vel(stamped=bool(skew)).of("s1").subscribe(node, hear)

    def report():
        then, clock[0] = clock[0], time.monotonic()
        base.step(then, clock[0] - then)
        odom = topics.ODOM.type()
        write_pose(odom.pose.pose, base.pose if "pose" in shows else Pose())
        write_twist(odom.twist.twist, base.wheels if "twist" in shows else Velocity())
        write_time(odom.header.stamp, time.time() + skew)
        publisher.publish(odom)

    with every(0.03, report):
        yield base


def await_verdict(is_right, *, stated=STATED, shows=("pose", "twist"), skew=0.0, **truth):
    """Try a fresh base until the verdict is right: a busy machine can spoil a measurement."""
    geometry = Geometry((0.3, 0.3), stated)

    def verdict():
        with (
            background_node("base", new_namespace()) as node,
            simulated(node, replace(stated, **truth), shows, skew) as base,
        ):
            print(outcome := try_base(node, "s1", geometry), base.pose)
            is_in_place = math.hypot(*base.pose[:2]) <= geometry.leeway and not any(base.wheels)
        return is_in_place and is_right("\n".join(outcome.problems)) and outcome

    return eventually(verdict, "the verdict")


def test_the_keys_that_it_says_to_write_are_those_of_the_base():
    def names_the_keys(problems):
        keys = dict(re.findall(r"`(\w+): (\S+)`", problems))
        return keys.pop("reverse", None) == "false" and all(
            QUIRKS[key] <= float(keys.get(key, 0)) <= 1.3 * QUIRKS[key]
            for key in ("min_speed", "min_turn_rate")
        )

    assert len(await_verdict(names_the_keys, **QUIRKS).problems) == 3


def test_a_base_passes_once_its_quirks_are_stated():
    outcome = await_verdict(lambda problems: not problems, stated=replace(STATED, **QUIRKS))
    assert "put it back" in outcome.notes[0]


def test_a_base_whose_clock_is_ahead_is_tried_with_stamps_that_it_takes():
    await_verdict(lambda problems: not problems, skew=1.5)


@pytest.mark.parametrize(
    ("timeout", "quirks"), [(0.5, {}), (0.65, QUIRKS), (math.inf, {})], ids=["0.5", "0.65", "none"]
)
def test_a_time_out_that_is_longer_than_stated_is_found(timeout, quirks):
    stated = replace(STATED, **quirks)
    outcome = await_verdict(lambda it: "it drives on" in it, stated=stated, command_timeout=timeout)
    assert len(outcome.problems) == 1


@pytest.mark.parametrize("shows", [("pose",), ()], ids=["no twist", "frozen"])
def test_a_base_that_moves_without_showing_it_is_not_driven_away(shows):
    await_verdict(lambda problems: "showed no such motion" in problems, shows=shows)
