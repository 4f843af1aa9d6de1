"""The accuracy of the arrival estimates of queued requests, in the one-process garage.

Each request that has to queue for a port counts once, with the first estimate that it gets.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product
from random import Random
from statistics import median

import click

from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.protocol.requests import RequestState
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.one_process import OneProcessGarage
from garage_fleet.traffic.settings import TrafficSettings

DWELL = {"testbed": 8.0, "paper": 45.0}  # Mean seconds at the port. Each driver takes 50 to 150%.


class Traffic:
    """Drivers who park and retrieve at random, and confirm in their own time."""

    def __init__(self, name: str, ports: int, seed: int, dwell_known: bool) -> None:
        garage = load_garage(garage_path(name))
        spread = garage.floor.ports[:: len(garage.floor.ports) // ports][:ports]
        garage = replace(garage, floor=replace(garage.floor, ports=spread))
        traffic = TrafficSettings(auto_confirm=dwell_known, driver_time=DWELL[name])
        self.world = OneProcessGarage(
            garage, traffic=traffic, executor=ExecutorSettings(period=0.1)
        )
        self.world.run(2.0)
        self.first: dict[str, tuple[float, float]] = {}
        """By request, when it got its first estimate, and that estimate."""
        self._dwell, self._random, self._plates = DWELL[name], Random(seed), count()
        self._leaves: dict[str, float] = {}

    def ask(self) -> None:
        manager, now = self.world.manager, self.world.now
        status, requests = manager.status(now), manager.open_requests()
        cars = sorted({it.id for it in status.vehicles} - {it.vehicle for it in requests})
        parkings = sum(it.kind == "park" and not it.confirmed for it in requests)
        has_room = len(status.vehicles) + parkings < len(status.shuttles)
        if has_room and (not cars or self._random.random() < 0.5):
            manager.request_handler.park(now, f"new{next(self._plates)}")
        elif cars:
            manager.request_handler.retrieve(now, self._random.choice(cars))

    def run_until_open(self, most: int) -> None:
        world = self.world
        while len(requests := world.manager.open_requests()) > most:
            for request in requests:
                if request.state is RequestState.WAITING:
                    stay = self._dwell * self._random.uniform(0.5, 1.5)
                    if world.now >= self._leaves.setdefault(request.id, world.now + stay):
                        world.manager.request_handler.confirm(world.now, request.id)
                elif request.reason == "all ports are busy" and request.eta:
                    self.first.setdefault(request.id, (world.now, request.eta))
            world.run(0.3)

    def ratios(self) -> Iterator[float]:
        """Yield the ratio of each first estimate to the true time, and clear the estimates."""
        self.run_until_open(0)
        for request, (given, eta) in self.first.items():
            yield (eta - given) / (
                (self.world.manager.request_handler.find(request).arrived or 0) - given
            )
        self.first.clear()


def measure(traffic: Traffic) -> Iterator[tuple[str, list[float]]]:
    ports = len(traffic.world.garage.floor.ports)
    queue = ports + 8
    for pattern in ("first burst", "later burst"):
        for _ in range(queue):
            traffic.ask()
        yield pattern, list(traffic.ratios())
    for _ in range(queue + 10):
        traffic.ask()
        traffic.run_until_open(ports + 4)
    yield "steady", list(traffic.ratios())


@click.command()
@click.option("--seeds", default=1)
@click.option("--dwell-known", is_flag=True, help="Tell the planner the drivers' mean time.")
def main(seeds: int, dwell_known: bool) -> None:
    for name, ports in (*product(["testbed"], (1, 2, 4)), *product(["paper"], (2, 10))):
        results: dict[str, list[float]] = {}
        for seed in range(seeds):
            for pattern, ratios in measure(Traffic(name, ports, seed, dwell_known)):
                results.setdefault(pattern, []).extend(ratios)
        for pattern, ratios in results.items():
            near = sum(abs(ratio - 1) <= 0.3 for ratio in ratios)
            print(
                f"{name}, ports {ports}, {pattern}: {near} of {len(ratios)} within 30%; estimate "
                f"over truth {min(ratios):.2f} to {max(ratios):.2f}, median {median(ratios):.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
