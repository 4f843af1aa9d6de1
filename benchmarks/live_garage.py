"""A simulated garage over DDS, for the live benchmarks."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from garage_fleet.bringup.node_supervisor import Supervisor, garage_nodes
from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.nodes.manager.event_log import is_ready
from garage_fleet.ros.client import Client, connect
from garage_fleet.ros.parameters import Value
from garage_fleet.ros.transport import stay_on_loopback


@contextmanager
def live_garage(side: int, **parameters: Value) -> Iterator[tuple[Client, Supervisor]]:
    """Yield a garage that is ready: a shuttle on every spot, and a car on nine in ten."""
    stay_on_loopback(print)
    floor, namespace = Floor.standard(side, side), f"/benchmark_{os.getpid()}_{side}"
    with tempfile.TemporaryDirectory() as folder:
        file, log = Path(folder, "garage.yaml"), Path(folder, "nodes.log")
        save_garage(file, Garage.filled(floor, len(floor.spots) * 9 // 10))
        parameters = {"garage": str(file), "state": folder, "auto_confirm": True, **parameters}
        with log.open("wb") as output, Supervisor(namespace, log=output) as supervisor:
            supervisor.start(*garage_nodes("builtin", parameters))
            with connect(namespace, timeout=60) as client:
                next(filter(is_ready, client.statuses()))
                yield client, supervisor
        troubles = [line for line in log.read_text().splitlines() if "[INFO]" not in line]
        if troubles:
            print(f"  the nodes logged {len(troubles)} other lines, first: {troubles[0]}")
