"""The drivers' mean wait in seconds, with wave and with pCSMP, on a busy, full 12x12 floor.

The whole garage runs in one process, with acceleration and convoys. At the start every spot holds
a vehicle, and ten are asked for at once. Whenever a request ends another comes, to retrieve and
to park in turn. A wait runs from the request until its shuttle stands on the port.
"""

from random import Random
from statistics import fmean

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.one_process import OneProcessGarage
from garage_fleet.traffic.settings import TrafficSettings

FLOOR = Floor.standard(12, 12)
REQUESTS = 30
SEEDS = range(100, 104)
DWELL = 5.0  # Seconds that a driver takes at the port.


def mean_wait(planner: str, seed: int, name_ports: bool) -> float:
    world = OneProcessGarage(
        Garage.filled(FLOOR, len(FLOOR.spots)),
        traffic=TrafficSettings(planner=planner),
        executor=ExecutorSettings(period=0.2),
        auto_confirm=DWELL,
    )
    manager, random = world.manager, Random(seed)
    vehicles = random.sample([placed.vehicle for placed in world.garage.parked], REQUESTS)
    world.run(2.0)
    for number, vehicle in enumerate(vehicles):
        run_until_fewer_open(world, len(FLOOR.ports))
        asked = {request.asked_port for request in manager.open_requests()}
        free = [name for name in FLOOR.port_names.values() if name not in asked]
        port = random.choice(free) if name_ports else ""
        if number >= len(FLOOR.ports) and number % 2:
            manager.request_handler.park(world.now, f"visitor{number}", port=port)
        else:
            manager.request_handler.retrieve(world.now, vehicle, port=port)
    run_until_fewer_open(world, 1)
    waits = [r.arrived - r.requested for r in manager.history() if r.arrived is not None]
    assert len(waits) == REQUESTS
    return fmean(waits)


def run_until_fewer_open(world: OneProcessGarage, limit: int) -> None:
    def has_room() -> bool:
        return len(world.manager.open_requests()) < limit

    if not (has_room() or world.run(1000.0, until=has_room)):
        raise SystemExit("the garage has stalled")


def main() -> None:
    for label, name_ports in (("any port", False), ("a random port", True)):
        pcsmp, wave = (
            fmean(mean_wait(planner, seed, name_ports) for seed in SEEDS)
            for planner in ("pcsmp", "wave")
        )
        saved = 1 - wave / pcsmp
        print(f"to {label}: pCSMP {pcsmp:.1f} s, wave {wave:.1f} s, {saved:.0%} less", flush=True)


if __name__ == "__main__":
    main()
