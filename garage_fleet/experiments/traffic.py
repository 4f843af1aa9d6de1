"""The paper's continuous experiments (section V-B): random traffic, and emptying the garage."""

from dataclasses import dataclass
from random import Random

from garage_fleet.experiments.recorder import Run
from garage_fleet.experiments.runner import Runner
from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.garage import Garage
from garage_fleet.model.progress import stage, tracked
from garage_fleet.planning.options import Options


@dataclass(frozen=True)
class Traffic:
    """In each of `steps` steps, each free port randomly parks, retrieves or does nothing.

    The rates are probabilities. If they add up to more than 1, they are scaled down in proportion.
    """

    steps: int
    park_rate: float
    retrieve_rate: float


@dataclass(frozen=True)
class Pattern:
    density: float
    """The share of the spots that are taken at the start."""
    traffic: Traffic


PATTERNS = {
    "morning": Pattern(0.0, Traffic(500, park_rate=0.6, retrieve_rate=0.01)),
    "workday": Pattern(1.0, Traffic(500, park_rate=0.05, retrieve_rate=0.05)),
    "evening": Pattern(1.0, Traffic(500, park_rate=0.01, retrieve_rate=0.6)),
}


def simulate(garage: Garage, traffic: Traffic, planner: str, options: Options) -> Run:
    """Serve random requests until all are done. The seed of `options` also seeds them."""
    runner, random = Runner(garage, planner, options), Random(options.seed)
    either = traffic.park_rate + traffic.retrieve_rate
    for _ in tracked(range(traffic.steps), "steps"):
        for port in runner.free_ports():
            draw = random.random() * max(either, 1)
            if draw < traffic.park_rate:
                if runner.can_park(port):
                    runner.park(port)
            elif draw < either and runner.parked:
                runner.retrieve(random.choice(runner.parked), (port,))
        runner.step()
    return runner.finish()


def evacuate(garage: Garage, planner: str, options: Options) -> Run:
    """Request every vehicle in departure order, each as soon as a port is free."""
    runner = Runner(garage, planner, options)
    with stage("vehicles", len(garage.parked)) as requested:
        while runner.parked:
            ports = tuple(runner.free_ports())
            if not ports and not runner.busy:
                raise NoPlanError("no plan found: the garage has no port that can be used")
            for name in runner.parked[: len(ports)]:
                runner.retrieve(name, ports)
                requested.done += 1
            runner.step()
    return runner.finish()
