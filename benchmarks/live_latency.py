"""How quickly a 12 x 12 garage reacts, in real time, over DDS, with its journals on disk.

Each time is measured from just before a client's call until that client receives the answer, or the
message that shows the effect.
"""

import random
import time
from collections.abc import Callable
from functools import partial
from statistics import median, quantiles
from typing import Any

from live_garage import live_garage

from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.ros import topics
from garage_fleet.ros.client import Client
from garage_fleet.ros.motion import read_twist
from garage_fleet.srv import Park

TRIALS = 10
CALLS = 1000


class Watch:
    """Notes when each base was last told to drive or to brake, and when its wheels first turned."""

    def __init__(self, client: Client) -> None:
        self.driving: dict[str, float] = {}
        self.braking: dict[str, float] = {}
        self.turning: dict[str, float] = {}
        self.heard: set[str] = set()
        for shuttle in (report.id for report in client.status().shuttles):
            topics.cmd_vel().of(shuttle).subscribe(client.node, partial(self._on_command, shuttle))
            topics.ODOM.of(shuttle).subscribe(client.node, partial(self._on_odom, shuttle))

    def _on_command(self, shuttle: str, twist: Any) -> None:
        if any(read_twist(twist)):
            self.driving[shuttle] = time.monotonic()
        elif self.driving.pop(shuttle, None):
            self.braking[shuttle] = time.monotonic()

    def _on_odom(self, shuttle: str, odom: Any) -> None:
        self.heard.add(shuttle)
        if any(read_twist(odom.twist.twist)):
            self.turning.setdefault(shuttle, time.monotonic())


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 300
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit("the garage has come to a standstill")
        time.sleep(0.01)


def show(what: str, seconds: list[float]) -> None:
    p99 = f", p99 {1000 * quantiles(seconds, n=100)[-1]:.1f}" if len(seconds) >= 100 else ""
    middle, most = 1000 * median(seconds), 1000 * max(seconds)
    print(f"{what}: median {middle:.1f}{p99}, most {most:.1f} ms, of {len(seconds)}")


def first_wheel(client: Client, watch: Watch, vehicle: str) -> float:
    """Time a retrieval in a garage at rest, and let the garage come to rest again."""
    time.sleep(random.random())
    watch.turning.clear()
    asked = time.monotonic()
    request_id = client.retrieve(vehicle)
    until(lambda: watch.turning)
    delay = min(watch.turning.values()) - asked
    client.cancel(request_id)
    calm = 0
    for status in client.statuses():
        is_idle = all(shuttle.state is ShuttleState.IDLE for shuttle in status.shuttles)
        if (calm := calm + 1 if is_idle else 0) == 4:
            break
    return delay


def emergency_stop(client: Client, watch: Watch) -> float:
    """Time a stop until the last driving shuttle has been told to brake."""
    until(lambda: len(watch.driving) >= 5)
    time.sleep(random.random())
    watch.braking.clear()
    asked = time.monotonic()
    client.emergency_stop()
    until(lambda: not watch.driving)
    delay = max(watch.braking.values()) - asked
    client.resume()
    return delay


def timed_calls(client: Client, vehicles: list[str]) -> list[float]:
    """Time calls that write the journal, a hundred a second at most, while shuttles drive."""
    seconds = []
    for call in range(CALLS):
        asked = time.monotonic()
        client.set_departure(vehicles[call % len(vehicles)], time.time() + 3600)
        seconds.append(time.monotonic() - asked)
        time.sleep(0.01)
    return seconds


def burst(client: Client) -> None:
    park = client.node.create_client(Park, "park", qos_profile=topics.CALLS)
    until(lambda: park.service_is_ready() and park.call(Park.Request(), timeout_sec=2))
    asked = time.monotonic()
    calls = [park.call_async(Park.Request(vehicle_id=f"burst {n}")) for n in range(CALLS)]
    until(lambda: all(call.done() for call in calls))
    print(f"burst: {len(calls)} calls answered in {time.monotonic() - asked:.2f} s")


def services() -> None:
    """Time the services. A `Watch` is not used: its 200 subscriptions would delay the answers."""
    with live_garage(12) as (client, _):
        vehicles = [vehicle.id for vehicle in client.status().vehicles]
        for vehicle in vehicles[-20:]:
            client.retrieve(vehicle)
        show("service", timed_calls(client, vehicles[:50]))


def motion() -> None:
    with live_garage(12) as (client, _):
        watch = Watch(client)
        until(lambda: len(watch.heard) == len(client.status().shuttles))
        vehicles = [vehicle.id for vehicle in client.status().vehicles]
        # The front row, since in real time the garage takes long to settle after a deep one.
        show("first wheel", [first_wheel(client, watch, it) for it in vehicles[:TRIALS]])
        for vehicle in vehicles[-20:]:
            client.retrieve(vehicle)
        show("emergency stop", [emergency_stop(client, watch) for _ in range(TRIALS)])
        burst(client)
        print(f"contacts: {client.contacts().count}")


if __name__ == "__main__":
    services()
    motion()
