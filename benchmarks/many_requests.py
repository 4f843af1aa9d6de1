"""Up to 10,000 open requests: the manager's and the planner's CPU time must grow linearly."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from garage_fleet.manager.request_manager import Manager
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.nodes.manager.event_log import EventLog
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.traffic.controller import TrafficController

FLOOR = Floor.standard(102, 102)


def measure(count: int) -> dict[str, float]:
    """Return the seconds for each stage. Half the requests are retrievals, and half parkings."""
    seconds: dict[str, float] = {}

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        began = time.process_time()
        yield
        seconds[name] = time.process_time() - began

    garage = Garage.filled(FLOOR, len(FLOOR.spots) // 2)
    manager = Manager(garage, Journal(None, owner="manager", floor=floor_of(garage)))
    planner = TrafficController(garage, Journal(None, owner="planner", floor=floor_of(garage)))
    planner.on_orders(0.0, manager.orders())
    planner.tick(0.0)
    with stage("accept all"):
        for number in range(1, count // 2 + 1):
            manager.request_handler.retrieve(0.0, f"car{number}", request_id=f"out{number}")
            manager.request_handler.park(0.0, f"new{number}", request_id=f"in{number}")
    with stage("orders"):
        orders = manager.orders()
    with stage("report"):
        planner.on_orders(1.0, orders)
        report = planner.tick(1.0).report
    assert report is not None
    with stage("follow it"):
        manager.on_report(1.0, report)
    with stage("status, log"):
        EventLog().events(manager.status(1.0))
    with stage("cancel all"):
        for request in manager.open_requests():
            manager.request_handler.cancel(2.0, request.vehicle)
    return seconds


if __name__ == "__main__":
    for count in (2_500, 5_000, 10_000):
        stages = ", ".join(f"{name} {took:.2f} s" for name, took in measure(count).items())
        print(f"{count:6} requests: {stages}", flush=True)
