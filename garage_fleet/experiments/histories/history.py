"""One history: a random garage, a phase with faults, and then one in which all must finish."""

import random
from collections import Counter
from dataclasses import dataclass

from garage_fleet.experiments.histories.drivers import Drivers, expect
from garage_fleet.experiments.histories.fault_injection import FaultInjector, InjectedFault
from garage_fleet.experiments.histories.inspector import Inspector
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.geometry import Drive, Geometry, ShuttleSpec
from garage_fleet.planning.planners import DEFAULT_PLANNER
from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.network import LinkQuality
from garage_fleet.sim.one_process import MANAGER, OneProcessGarage
from garage_fleet.traffic.settings import TrafficSettings

_CHECK_PERIOD = 0.4  # Seconds between two checks of the garage.
_FAULT_PHASE = 25.0
_DEADLINE = 900.0


@dataclass(frozen=True)
class History:
    """The result of a history. The same seed gives the same result."""

    seconds: float
    requests: dict[str, int]
    """How many ended in each state."""
    mishaps: int
    stalls: int
    cells: dict[str, object]
    """Where each shuttle ended."""


def live_through(seed: int, *, faults: bool = True, enforce_order: bool = True) -> History:
    """Run a history, and raise BrokenPromiseError if the garage violates a guarantee.

    The violations are: a collision; a lost or duplicated request or car; a deadlock; a false
    arrival; and motion in a closed cell, on an announced port or within the clearance of a driver.

    Without `faults`, the only disturbances are stalls.

    Without `faults`, stalls are all that goes wrong.
    """
    rng = random.Random(seed)
    world = _random_world(rng, enforce_order)
    inspector = world.network = Inspector(world, rng.getrandbits(32))
    drivers = Drivers(world, rng)
    injector = FaultInjector(world, drivers.cars, rng)
    actions = [drivers.park] * 4 + [drivers.retrieve] * 5 + [drivers.repeat]
    if faults:
        actions += [drivers.cancel, drivers.cancel, drivers.shuffle, drivers.send_a_shuttle_away]
        bad = rng.choice([0.0, 0.05, 0.2])
        world.network.quality = LinkQuality(lost=bad, late=bad, repeated=bad)
    world.stalls.rate = rng.choice([0.02, 0.1])
    active_faults: list[InjectedFault] = []
    begun = 0
    while world.now < _FAULT_PHASE or active_faults or not _is_settled(world):
        is_fault_phase = world.now < _FAULT_PHASE
        if is_fault_phase and faults and rng.random() < 0.1:
            active_faults.append(injector.any())
            begun += 1
        active_faults = [fault for fault in active_faults if next(fault, StopIteration) is None]
        if not (is_fault_phase or active_faults):
            world.network.quality, world.stalls.rate = LinkQuality(), 0.0
        if world.is_up(MANAGER):
            drivers.attend()
            if is_fault_phase and (rng.random() < 0.2 or not drivers.acknowledged):
                rng.choice(actions)()
            if rng.random() < 0.05:
                active_faults += injector.recover_faulted_shuttles()
        world.run(_CHECK_PERIOD)
        inspector.inspect()
        expect(not world.bases.contacts, f"contact: {world.bases.contacts[:1]}")
        expect(world.now < _DEADLINE, "the garage has come to a standstill")
    drivers.audit()
    return History(
        seconds=world.now,
        requests=Counter(request.state.value for request in world.manager.history()),
        mishaps=begun,
        stalls=world.stalls.count,
        cells={shuttle: world.cell_of(shuttle) for shuttle in world.bases.shuttles},
    )


def _is_settled(world: OneProcessGarage) -> bool:
    """Tell whether no request is open, and every shuttle is shown at rest on its spot."""
    if world.manager.open_requests():
        return False
    return all(
        shown.state is ShuttleState.IDLE
        and world.garage.floor.is_spot(shown.cell)
        and shown.cell == world.cell_of(shown.id)
        for shown in world.manager.status(world.now).shuttles
    )


def _random_world(rng: random.Random, enforce_order: bool) -> OneProcessGarage:
    """Return a garage with fast shuttles. It is usually small, so that a history is cheap."""
    sides = rng.choices([(4, 6), (6, 9), (9, 12)], weights=[92, 6, 2])[0]
    rows, cols = rng.randint(*sides), rng.randint(*sides)
    ports = rng.sample(Floor.standard(rows, cols).ports, rng.randint(1, cols - 2))
    floor = Floor(rows, cols, tuple(ports))
    spots = rng.sample(floor.spots, len(floor.spots) - rng.choice([0, 0, 0, 1, 2]))
    cars = rng.randint(len(spots) // 2, len(spots))
    placed = [
        Placement(f"s{number}", cell, f"car{number}" if number <= cars else "")
        for number, cell in enumerate(spots, 1)
    ]
    garage = Garage(
        floor,
        Geometry((1.0, 1.0), _random_shuttle(rng)),
        parked=tuple(placed[:cars]),
        empty=tuple(placed[cars:]),
        port_clearance=rng.choice([0, 0, 0, 1, 1, 2]),
    )
    own_odometry = rng.random() < 0.5
    return OneProcessGarage(
        garage,
        seed=rng.getrandbits(32),
        traffic=TrafficSettings(
            planner=rng.choice([DEFAULT_PLANNER, DEFAULT_PLANNER, "pcsmp"]),
            horizon=rng.randint(2, 4),
            startup_timeout=5.0,
            port_patience=rng.choice([3.0, 60.0]),
        ),
        executor=ExecutorSettings(period=0.1, headway_timeout=5.0, enforce_order=enforce_order),
        groups=rng.choice([1, 2, 3, 4]),
        own_odometry=own_odometry,
        map_poses=own_odometry and rng.random() < 0.4,
        stamped=rng.random() < 0.3,
        planning_time=rng.choice([0.0, 0.5]),
    )


def _random_shuttle(rng: random.Random) -> ShuttleSpec:
    """Return a base of either drive. Some have a dead band, and some will not reverse."""
    is_differential, has_dead_band = rng.random() < 0.15, rng.random() < 0.3
    side = 0.4 if is_differential else 0.55
    return ShuttleSpec(
        (side, side),
        max_speed=1.5,
        max_accel=3.0,
        drive=Drive.DIFFERENTIAL if is_differential else Drive.HOLONOMIC,
        lag=0.05,
        min_speed=rng.choice([0.1, 0.2]) if has_dead_band else 0.0,
        min_turn_rate=rng.choice([0.0, 0.25]) if has_dead_band else 0.0,
        reverse=not is_differential or rng.random() < 0.5,
    )
