"""Runs a garage's nodes as separate processes and restarts dead ones, without ROS's launch.

Every node ends with its supervisor, even if the supervisor is killed. A node that dies is
restarted, unless it refused to start because of bad input.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import IO, Self

from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.ros.namespaces import executor_name
from garage_fleet.ros.parameters import Value, resolve
from garage_fleet.ros.timing.presence import NameTakenError, Presence
from garage_fleet.shuttle.settings import ExecutorSettings

SIMULATORS = ("builtin", "gazebo", "none")

BAD_INPUT_STATUS = 2  # The exit status of a node that refuses to start.
_RESTART_GAP = 1.0  # Seconds between two starts of one node, at least.
_GRACE = 10.0  # Seconds for a node to close before it is killed.


@dataclass(frozen=True)
class NodeSpec:
    name: str
    kind: str
    parameters: Mapping[str, Value]
    follows_global_clock: bool = False
    """With `use_sim_time` it reads /clock, as other ROS nodes do, and not only its namespace's."""

    @classmethod
    def of(cls, kind: str, parameters: Mapping[str, Value], name: str = "") -> Self:
        """Check the parameters, and keep those that a node of this kind has."""
        own = {*resolve(kind, parameters), "use_sim_time"}
        return cls(name or kind, kind, {k: v for k, v in parameters.items() if k in own})

    @property
    def journal(self) -> str | None:
        """The owner's name of this node's journal, if it has one."""
        if self.kind == "executor":
            return executor_name(str(self.parameters.get("shuttle", "")))
        return self.kind if self.kind in ("manager", "planner", "simulator") else None

    def ros_arguments(self, namespace: str) -> list[str]:
        arguments = ["--ros-args", "-r", f"__ns:={namespace}", "-r", f"__node:={self.name}"]
        if self.follows_global_clock:
            arguments += ["-r", "/clock:=/clock"]
        for name, value in self.parameters.items():
            # As JSON, so that text such as 007 or NO stays text.
            arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        return arguments


def garage_nodes(sim: str, parameters: Mapping[str, Value]) -> list[NodeSpec]:
    """Return the nodes of a whole garage, with one of `SIMULATORS`."""
    kinds = ["manager", "planner", "executor"]
    if sim == "none":
        return [replace(NodeSpec.of(it, parameters), follows_global_clock=True) for it in kinds]
    if not parameters.get("use_sim_time", True):
        raise InputError(
            "parameter use_sim_time: a simulated garage runs on its simulator's clock; "
            "for the wall clock, use --sim none"
        )
    # Executors in one process do not need each other's progress messages, so a faster simulation
    # need not send more of them per real second.
    speed = resolve("simulator", parameters)["speed"]
    progress_period = min(ExecutorSettings().progress_period * max(speed, 1.0), 1.0)
    parameters = {
        "engine": sim,
        "lock_step": True,
        "progress_period": progress_period,
        **parameters,
    }
    # In lock step the steps carry the time, and only the manager needs the clock.
    on_clock = ("manager",) if parameters.get("lock_step") else ("manager", "executor")
    return [
        NodeSpec.of(kind, {**parameters, "use_sim_time": kind in on_clock})
        for kind in (*kinds, "simulator")
    ]


@dataclass
class _Child:
    spec: NodeSpec
    process: subprocess.Popen[bytes]
    started: float


class Supervisor:
    """Call `poll` often. Without a `log`, the nodes write to this process's standard error."""

    def __init__(
        self,
        namespace: str,
        *,
        log: IO[bytes] | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.namespace = namespace
        self._log = log
        self._environment = {**os.environ, **(environment or {})}
        self._children: dict[str, _Child] = {}
        self._namespace_lock = Presence(namespace, self._environment.get("ROS_DOMAIN_ID") or "0")
        try:
            self._namespace_lock.hold()
        except NameTakenError:
            raise InputError(
                f"a garage already runs in {namespace}; stop it, or choose another --namespace"
            ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pids(self) -> dict[str, int]:
        return {name: child.process.pid for name, child in self._children.items()}

    def start(self, *specs: NodeSpec) -> None:
        for spec in specs:
            command = [sys.executable, "-m", "garage_fleet", "node", spec.kind, "--supervised"]
            command += spec.ros_arguments(self.namespace)
            process = subprocess.Popen(
                [*command, "--disable-external-lib-logs"] if self._log else command,
                stdin=subprocess.PIPE,
                stdout=self._log,
                stderr=self._log,
                env=self._environment,
                start_new_session=True,  # Ctrl-C is for the supervisor, which stops them in order.
            )
            self._children[spec.name] = _Child(spec, process, time.monotonic())

    def poll(self, *, restart: bool = True) -> list[str]:
        """Restart dead nodes, and return a log line for each.

        Raises GarageError if a node refused to start, or if one has died and `restart` is false.
        """
        restarts = []
        for name, child in list(self._children.items()):
            if (status := child.process.poll()) is None:
                continue
            if status == BAD_INPUT_STATUS:
                raise InputError(f"the {name} refused to start")
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            if not restart:
                raise GarageError(f"the {name} {how}")
            if time.monotonic() - child.started >= _RESTART_GAP:
                child.process.communicate()
                self.start(child.spec)
                restarts.append(f"the {name} {how}, and was started again")
        return restarts

    def stop(self, names: Iterable[str], *, kill: bool = False) -> list[NodeSpec]:
        """End nodes without restarting them, and return their specs for a later `start`."""
        children = [self._children.pop(name) for name in list(names)]
        for child in children:
            (child.process.kill if kill else child.process.terminate)()
        deadline = time.monotonic() + _GRACE
        for child in children:
            try:
                child.process.wait(max(deadline - time.monotonic(), 0.0))
            except subprocess.TimeoutExpired:
                child.process.kill()
            child.process.communicate()
        return [child.spec for child in children]

    def close(self) -> None:
        """End a simulator last, so that the executors' last commands reach its bases."""
        self.stop(name for name, child in self._children.items() if child.spec.kind != "simulator")
        self.stop(self._children)
        self._namespace_lock.release()
