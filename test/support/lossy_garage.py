"""A garage on ten test hosts: one for the manager, one for the planner, and one for each robot.

A robot runs its executor beside its base. The bases must share one simulated floor, so here their
topics cross the lossy network as well, to the simulator on the manager's host. That is harder
than the real thing.
"""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from support.live import PROGRAM

# isort: split
from garage_fleet.bringup.node_supervisor import NodeSpec
from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.ros.namespaces import DEFAULT_NAMESPACE
from support.hosts import Lan
from support.processes import DEADLINE
from support.trials import read_floor


def serve_under_loss(folder, geometry, *, requests, loss=10):
    """Serve requests with eight executors. Return each host's packets, and how many it lost."""
    floor = Floor.standard(4, 6)
    parked = (Placement(f"s{n}", cell, f"car{n}") for n, cell in enumerate(floor.spots, 1))
    garage = Garage(floor, geometry, tuple(parked))
    save_garage(folder / "garage.yaml", garage)
    parameters = {
        "garage": str(folder / "garage.yaml"),
        "state": str(folder / "state"),
        "auto_confirm": True,
        "driver_time": 0.0,
        "startup_timeout": DEADLINE,
    }
    # These hosts reach nothing but each other.
    environment = os.environ | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "PYTHONPATH": os.pathsep.join(
            [str(Path(__file__).parents[1]), *map(os.path.abspath, sys.path)]
        ),
    }
    with Lan(loss) as lan, ExitStack() as nodes:

        def start(host, kind, name="", **own):
            arguments = NodeSpec.of(kind, parameters | own, name).ros_arguments(DEFAULT_NAMESPACE)
            command = [*host.prefix, *PROGRAM, "node", kind, "--supervised", *arguments]
            command.append("--disable-external-lib-logs")
            return nodes.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, env=environment)
            )

        office = lan.add_host()
        started = [
            start(office, "manager"),
            start(office, "simulator"),
            start(lan.add_host(), "planner"),
        ]
        for placed in garage.fleet():
            name = f"executor_{placed.shuttle}"
            started.append(start(lan.add_host(), "executor", name, shuttle=placed.shuttle))
        client = [*office.prefix, sys.executable, "-m", "support.visit", str(requests)]
        subprocess.run(client, env=environment, check=True, timeout=2 * DEADLINE + 30 * requests)
        assert [node.poll() for node in started] == [None] * 11
        packets = lan.packets()
    assert read_floor(folder / "state", garage).contacts == []
    return packets
