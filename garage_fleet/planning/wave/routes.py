"""Finds routes in space and time by prioritised planning: each avoids the routes before it.

A parked shuttle is not an obstacle, since it can be pushed aside. Its cell only has a toll: an
extra cost.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.model.progress import tracked
from garage_fleet.planning.board import Board, trace_back
from garage_fleet.planning.mcp import TAKEN, WALL
from garage_fleet.planning.wave.bookings import WAIT, Bookings
from garage_fleet.planning.wave.effort import Effort
from garage_fleet.planning.wave.trips import Style, Trip

# Tolls, in steps.
MOVE_TOLL = 0.2
TURN_TOLL = 0.3
WAIT_TOLL = 0.3
"""For waiting among the spots, where the shuttle takes up a hole that others could use."""
OTHER_TRIP_TOLL = 2.5
"""For entering the start or the port of a trip that has no route yet."""

HEAD_START = 2
"""For this many steps no other route may enter a trip's start, so that the shuttle can leave."""
HEURISTIC_WEIGHT = 1.4
"""For weighted A*. It searches a fifth as much as with a weight of 1, for equally good plans."""
STATES_PER_CELL = 8
"""A search gives up after this many states for each cell of the floor."""
WORK_PER_STATE = 3


class Route(NamedTuple):
    trip: Trip
    cells: list[int]
    """Where the shuttle is at time 0, 1, ..."""


def find_routes(board: Board, trips: Sequence[Trip], effort: Effort) -> list[Route]:
    """Route the trips in order. A trip with no route is tried first once, and then left out."""
    order, promoted = list(trips), set()
    while True:
        router = _Router(board, order, effort)
        routes = []
        for trip in tracked(order, "routes"):
            if not (cells := router.route(trip)):
                break
            routes.append(Route(trip, cells))
        else:
            return routes
        order.remove(trip)
        if routes and trip.shuttle not in promoted:
            promoted.add(trip.shuttle)
            order.insert(0, trip)


class _Router:
    def __init__(self, board: Board, trips: Sequence[Trip], effort: Effort) -> None:
        self.board, self.effort = board, effort
        self.bookings = Bookings()
        self.first_row = board.number((FIRST_SPOT_ROW, 0))
        self.later_starts = {board.places[trip.shuttle] for trip in trips}
        self.later_ports = {board.number(trip.port) for trip in trips if trip.port}

    def route(self, trip: Trip) -> list[int]:
        """Find the trip's route and book it. Return no cells if there is none."""
        start = self.board.places[trip.shuttle]
        port = self.board.number(trip.port) if trip.port else None
        self.later_starts.discard(start)
        self.later_ports.discard(port)
        cells = self._search(start, port, trip.style)
        if port:
            self.bookings.book(cells)
            self.bookings.close(port, len(cells) - 1)
        else:
            # Once it has parked and stood for a step, it can be pushed like any other.
            self.bookings.book(cells + cells[-1:])
        return cells

    def _search(self, start: int, port: int | None, style: Style) -> list[int]:
        """Return a cheap route to `port`, or to any spot, by A* over `step * size + cell`."""
        board, allows = self.board, self.bookings.allows
        size, ways = len(board.state), (*board.ways, WAIT)
        earliest = self.bookings.free_from(port) if port else 0
        reserved = port if port in board.reserved else None
        cells: list[int] = []
        parents: dict[int, int] = {}
        frontier = [(0.0, 0.0, start, start, WAIT)]
        while frontier and len(parents) < STATES_PER_CELL * size:
            _, paid, state, parent, heading = heappop(frontier)
            if state in parents:
                continue
            parents[state] = parent
            step, cell = divmod(state, size)
            if (cell == port and step >= earliest) if port else board.is_spot(cell):
                cells = [passed % size for passed in trace_back(parents, state)]
                break
            for way in ways:
                after = state + size + way
                if after in parents or (board.state[cell + way] == WALL and cell + way != reserved):
                    continue
                if allows(step, cell, way) and self._opens_in_time(step, cell, way):
                    cost = paid + 1 + self._toll(start, cell, way, heading, style)
                    left = self._estimate(cell + way, port, earliest - step - 1, style)
                    heappush(
                        frontier,
                        (cost + HEURISTIC_WEIGHT * left, cost, after, state, way or heading),
                    )
        self.effort.spend(WORK_PER_STATE * len(parents))
        return cells

    def _opens_in_time(self, step: int, cell: int, way: int) -> bool:
        """Tell whether the shuttle on the next cell, if there is one, can be gone by then."""
        if step >= HEAD_START:
            return True
        target = cell + way
        # Opening a row takes a step. Along a row, a shuttle can push the others ahead of it.
        climbs_at_once = step == 0 and way == -self.board.down and target > self.first_row
        return not (
            target in self.later_starts or (climbs_at_once and self.board.state[target] == TAKEN)
        )

    def _toll(self, start: int, cell: int, way: int, heading: int, style: Style) -> float:
        if way == WAIT:
            return WAIT_TOLL if cell != start and cell > self.first_row else 0
        target, toll = cell + way, MOVE_TOLL
        if heading not in (way, WAIT):
            toll += TURN_TOLL
        if target in self.later_starts or target in self.later_ports:
            toll += OTHER_TRIP_TOLL
        if self.board.state[target] == TAKEN and target != start:
            toll += style.sidestep if abs(way) == 1 else style.climb
        return toll

    def _estimate(self, cell: int, port: int | None, steps: int, style: Style) -> float:
        """Return the cost of going straight up and then across, in no fewer than `steps`."""
        down = self.board.down
        col = cell % down
        if port is None:
            return (1 + MOVE_TOLL) * abs(cell // down - self.first_row // down)
        moves = cell // down - port // down + abs(col - port % down)
        in_the_way = self.board.state[self.first_row + col : cell : down].count(TAKEN)
        return max(moves, steps) + MOVE_TOLL * moves + style.climb * in_the_way
