"""12,000 requests in the one-process garage, with journals on disk: does anything grow?"""

import random
import resource
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.one_process import MANAGER, PLANNER, OneProcessGarage
from support.world import brisk_garage

REQUESTS, STRETCH, AT_ONCE = 12_000, 2_000, 3


def serve(world: OneProcessGarage, numbers: range, rng: random.Random) -> None:
    manager = world.manager
    for number in numbers:
        while len(manager.open_requests()) >= AT_ONCE:
            world.run(0.5)
        busy = {request.vehicle for request in manager.open_requests()}
        parked = [v.id for v in manager.status(world.now).vehicles if v.id not in busy]
        if len(parked) + len(busy) < len(world.garage.floor.spots) and rng.random() < 0.5:
            manager.request_handler.park(world.now, f"guest{number}")
        elif parked:
            manager.request_handler.retrieve(world.now, rng.choice(parked))
        else:
            manager.request_handler.park(world.now, f"guest{number}")


def main(state: Path) -> None:
    garage = brisk_garage(5, 7)
    journals = {
        node: Journal(state / node, owner=node, floor=floor_of(garage), durable=False)
        for node in (MANAGER, PLANNER, "group0")
    }
    world = OneProcessGarage(
        garage, executor=ExecutorSettings(period=0.1), auto_confirm=0.0, journals=journals
    )
    rng = random.Random(0)
    print("requests  ms of CPU each  peak MB  journals MB  contacts")
    for first in range(0, REQUESTS, STRETCH):
        began = time.process_time()
        serve(world, range(first, first + STRETCH), rng)
        each = (time.process_time() - began) / STRETCH * 1000
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        stored = sum(path.stat().st_size for path in state.iterdir()) / 2**20
        row = f"{first + STRETCH:8}  {each:14.1f}  {memory:7.1f}  {stored:11.1f}"
        print(f"{row}  {len(world.bases.contacts):8}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
