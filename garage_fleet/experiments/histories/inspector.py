"""Checks the true poses in a history for motion where there must be none.

It reads the messages in the network, and the simulator's poses. It shares no code with the logic
that it checks.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from garage_fleet.experiments.histories.drivers import expect
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.geometry import Pose
from garage_fleet.protocol.messages import Orders, Report, Route, Stage, TaskReport
from garage_fleet.protocol.requests import RequestState
from garage_fleet.sim.network import Network
from garage_fleet.sim.one_process import MANAGER, PLANNER, OneProcessGarage

_STILL = 1e-6  # Metres.


class Inspector(Network):
    """Takes the place of a world's network. Call `inspect` several times a second.

    Closing a cell or withdrawing a port's announcement takes time to arrive, so each counts from
    when the planner knows of it. A shuttle may finish a move that was released before that, until
    the move is recalled.
    """

    def __init__(self, world: OneProcessGarage, seed: int) -> None:
        super().__init__(seed)
        self._world = world
        self._orders = 0
        self._closed: set[Cell] = set()
        self._announced: dict[str, TaskReport] = {}
        self._released: defaultdict[str, dict[tuple[int, int], Cell]] = defaultdict(dict)
        """By shuttle, the target of each unfinished move, by its epoch and number."""
        self._allowed_in: set[tuple[str, Cell]] = set()
        self._depths: dict[tuple[str, Cell], float] = {}
        self._poses: dict[str, tuple[object, Pose]] = {}
        self._waiting: set[str] = set()

    def send(self, now: float, sender: str, receiver: str, message: object) -> None:
        match message:
            case Route(shuttle=shuttle, epoch=epoch, moves=moves):
                fresh = (move for move in moves if move.target not in self._closed)
                self._released[shuttle] |= {(epoch, move.number): move.target for move in fresh}
            case Report(tasks=tasks):
                self._announced = {t.id: t for t in tasks if t.stage is not Stage.QUEUED}
            case list() if receiver == PLANNER:
                for progress in message:
                    released, done = (
                        self._released[progress.shuttle],
                        (progress.epoch, progress.done),
                    )
                    for move in [move for move in released if move <= done]:
                        del released[move]
        super().send(now, sender, receiver, message)

    def arrivals(self, now: float) -> Iterator[tuple[str, object]]:
        for receiver, message in super().arrivals(now):
            match message:
                case Orders(serial=serial) if serial > self._orders and self._world.is_up(PLANNER):
                    self._orders, self._closed = serial, set(message.closed)
                    self._allowed_in |= self._released_into_closed_cells()
            yield receiver, message

    def inspect(self) -> None:
        """Raise BrokenPromiseError if a shuttle has gone where it must not since the last call."""
        bases, before = self._world.bases.bases, self._poses
        self._poses = {shuttle: (base, base.pose) for shuttle, base in bases.items()}
        # A shuttle that was lifted by hand has a new base object, and has not driven.
        driven = {
            shuttle: (old[1], base.pose)
            for shuttle, base in bases.items()
            if (old := before.get(shuttle)) and old[0] is base and old[1] is not base.pose
        }
        self._check_closed_cells(driven)
        self._check_ports(driven)

    def _check_closed_cells(self, driven: dict[str, tuple[Pose, Pose]]) -> None:
        geometry, was_allowed_in = self._world.garage.geometry, self._allowed_in
        self._allowed_in = self._released_into_closed_cells()
        self._depths = {key: depth for key, depth in self._depths.items() if key[1] in self._closed}
        for cell in self._closed:
            centre = geometry.centre(cell)
            for shuttle, (old, new) in driven.items():
                key, away = (shuttle, cell), math.dist(new[:2], centre[:2])
                if key in self._allowed_in or key in was_allowed_in or not self._is_over(new, cell):
                    self._depths.pop(key, None)
                    continue
                farthest = max(self._depths.get(key, 0.0), math.dist(old[:2], centre[:2]))
                self._depths[key] = farthest
                message = f"{shuttle} drove into {show(cell)}, which is closed"
                expect(away > farthest - geometry.leeway, message)

    def _released_into_closed_cells(self) -> set[tuple[str, Cell]]:
        return {
            (shuttle, cell)
            for shuttle, released in (self._released.items() if self._closed else ())
            for cell in self._closed.intersection(released.values())
        }

    def _check_ports(self, driven: dict[str, tuple[Pose, Pose]]) -> None:
        world, was_waiting, self._waiting = self._world, self._waiting, set()
        garage = world.garage
        for request in world.manager.open_requests() if world.is_up(MANAGER) else ():
            task = self._announced.get(request.id)
            if not (task and (port := task.port)) or request.confirmed:
                continue
            for shuttle, (_, new) in driven.items():
                is_across = shuttle != task.shuttle and self._is_over(new, port)
                expect(not is_across, f"{shuttle} is on {show(port)}, announced for {task.id}")
            if request.state is RequestState.WAITING and garage.port_clearance:
                self._waiting.add(request.id)
                for shuttle, (old, new) in driven.items() if request.id in was_waiting else ():
                    row, col = garage.geometry.nearest_cell(new)
                    is_near = max(abs(row - port[0]), abs(col - port[1])) <= garage.port_clearance
                    message = f"{shuttle} moved beside the driver at {request.port}"
                    expect(not is_near or garage.geometry.shift(old, new) < _STILL, message)

    def _is_over(self, pose: Pose, cell: Cell) -> bool:
        geometry = self._world.garage.geometry
        return cell in geometry.cells_under(pose, allowance=geometry.pose_error)
