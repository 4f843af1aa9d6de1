"""A real garage for a test: its nodes in processes of their own, talking over DDS.

Importing this skips the test module where ROS is missing, and keeps all traffic on this machine.
"""

import os
import secrets
import subprocess
import sys
from contextlib import ExitStack

import pytest

from garage_fleet.bringup.node_supervisor import NodeSpec, Supervisor, garage_nodes
from garage_fleet.model.files.garage_file import save_garage
from garage_fleet.model.garage import Garage
from support.processes import DEADLINE, eventually
from support.scenarios import await_ready

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
try:
    from garage_fleet.ros.client import connect
except ImportError as error:
    pytest.skip(f"needs ROS: {error}", allow_module_level=True)


__all__ = [
    "PATIENT",
    "PROGRAM",
    "LiveGarage",
    "connect",
    "eventually",
    "new_namespace",
    "run_command",
]

PROGRAM = (sys.executable, "-m", "garage_fleet")
# A busy test machine may hold a process up for longer than a garage's computer ever should.
PATIENT = {"silence_timeout": 10.0, "startup_timeout": DEADLINE}


def new_namespace():
    return f"/test_{secrets.token_hex(4)}"


def run_command(*arguments, timeout=DEADLINE):
    """Run `garage-fleet`, and return the finished process."""
    command = [*PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout)


class LiveGarage:
    """`with LiveGarage(tmp_path, stall_rate=0.1) as live:` gives `live.client`, once all is ready.

    `garage` is a Garage, a path or a bundled name, and `parameters` go to the nodes that have
    them. Nodes in `without`, or not in `only`, are left for the test to `start`; it then waits
    for nothing. The nodes' log is printed at the end, so pytest shows it with a failure.
    """

    def __init__(
        self, folder, garage="testbed", *, sim="builtin", without=(), only=None, **parameters
    ):
        folder.mkdir(parents=True, exist_ok=True)
        if isinstance(garage, Garage):
            save_garage(folder / "garage.yaml", garage)
            garage = folder / "garage.yaml"
        self.namespace = new_namespace()
        self.state = folder / "state"
        defaults = {"speed": 1.0 if sim == "none" else 20.0, "auto_confirm": True, **PATIENT}
        self.parameters = {"garage": str(garage), "state": str(self.state)} | defaults | parameters
        self._specs = {spec.name: spec for spec in garage_nodes(sim, self.parameters)}
        self._without = set(without) if only is None else self._specs.keys() - set(only)
        self._log = folder / "nodes.log"

    def __enter__(self):
        with ExitStack() as stack:
            stack.callback(lambda: print(self.log()))
            log = stack.enter_context(self._log.open("ab"))
            self.supervisor = stack.enter_context(Supervisor(self.namespace, log=log))
            self.start(*(name for name in self._specs if name not in self._without))
            self.client = stack.enter_context(connect(self.namespace, timeout=DEADLINE / 2))
            if not self._without:
                await_ready(self.client)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, kind, *_):
        with self._stack:
            if kind is None:
                self.supervisor.poll(restart=False)
                assert "Traceback" not in self.log()

    def start(self, *names):
        """Start nodes that were left out or killed."""
        self.supervisor.start(*(self._specs[name] for name in names))

    def add(self, kind, name="", **parameters):
        """Start a further node, such as `add("executor", "executor_s3", shuttle="s3")`."""
        spec = NodeSpec.of(kind, self.parameters | parameters, name)
        self._specs[spec.name] = spec
        self.start(spec.name)

    def kill(self, *names):
        """SIGKILL nodes. They stay dead until `start`."""
        self.supervisor.stop(names, kill=True)

    def run(self, *arguments):
        """Run a live command against this garage."""
        return run_command(*arguments, "--namespace", self.namespace, "--timeout", DEADLINE / 2)

    def log(self):
        return self._log.read_text(errors="replace")
