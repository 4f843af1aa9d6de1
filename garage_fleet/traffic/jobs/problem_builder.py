"""Builds the planning problem from the floor as it will be after the released moves."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from garage_fleet.model.floor import Cell, Floor
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.protocol.messages import Orders, TaskKind
from garage_fleet.traffic.jobs.departure_order import departure_order, next_departures
from garage_fleet.traffic.reservations import Reservations


class ProblemBuilder:
    """`pinned` are the shuttles that are on their port, or whose released moves end there.

    `reserved` are the announced ports, and `guarded` the cells near drivers, with the reason.
    """

    def __init__(
        self,
        floor: Floor,
        reservations: Reservations,
        orders: Orders,
        *,
        pinned: Collection[str],
        reserved: Iterable[Cell],
        guarded: Mapping[Cell, str],
    ) -> None:
        out = reservations.out_of_plan
        self.barred = set(orders.closed).union(guarded, *(track.holds for track in out))
        """The cells that nothing may enter."""
        self.guarded = guarded
        self.unsafe = {cell for track in out if track.is_unaccounted_for for cell in track.holds}
        """The cells on which a silent shuttle may still be driving."""
        frozen = {cell for track in out if track.misplaced for cell in track.holds}
        self.movable = {s: cell for cell, s in reservations.occupants.items() if cell not in frozen}
        """The shuttles in the plan, except those that a misplaced one may be touching."""
        self._floor = floor
        self._orders = orders
        self._pinned = frozenset(pinned)
        self._reserved = frozenset(reserved)

    @property
    def empty(self) -> frozenset[str]:
        return frozenset(member.shuttle for member in self._orders.members if not member.vehicle)

    def problem(self, brings: Sequence[Bring], wall_time: float) -> Problem:
        """Return the problem of all shuttles that stand on no barred cell."""
        orders = self._orders
        shuttles = {s: cell for s, cell in self.movable.items() if cell not in self.barred}
        return Problem(
            floor=self._floor.without(self.barred) if self.barred else self._floor,
            shuttles=shuttles,
            brings=tuple(brings),
            pinned=self._pinned.intersection(shuttles),
            parking=frozenset(task.shuttle for task in orders.tasks if task.kind is TaskKind.STOW),
            departures=next_departures(orders.members, wall_time),
            may_leave_in_lanes=bool(self.barred) or len(shuttles) > len(self._floor.spots),
            reserved=self._reserved,
        )

    def shuffling_problem(self, wall_time: float) -> Problem:
        """Return the problem of sorting by departure, with the empty shuttles last."""
        problem = self.problem((), wall_time)
        departures = departure_order(self._orders.members, wall_time)
        known = {s: departures[s] for s in problem.shuttles if s in departures}
        floor = problem.floor.without(self._reserved.difference(problem.shuttles.values()))
        return replace(problem, floor=floor, departures=known, parking=frozenset())

    def stranded(self, brings: Sequence[Bring]) -> dict[str, Cell]:
        """Return the shuttles to get off barred cells. One on a closed spot stays until needed."""
        wanted = {bring.shuttles[0] for bring in brings}
        closed_spots = set(filter(self._floor.is_spot, self._orders.closed))
        return {
            shuttle: cell
            for shuttle, cell in self.movable.items()
            if cell in self.barred and cell not in self.guarded and shuttle not in self._pinned
            if shuttle in wanted or cell not in closed_spots
        }
