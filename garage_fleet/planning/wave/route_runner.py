"""Moves the shuttles along their routes, and pushes parked shuttles out of the way and back.

The routes fix the order in which shuttles pass each cell, but not the times. So a late push only
delays the shuttles behind it. A push is chosen when a shuttle stands in front of the cell. It still
happens well before the shuttle arrives, because the board gives each move its earliest step.
"""

from collections import defaultdict, deque
from collections.abc import Container, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from garage_fleet.model.floor import FIRST_SPOT_ROW
from garage_fleet.model.progress import tracked
from garage_fleet.planning.board import Board
from garage_fleet.planning.csmp.primitives import close_rows
from garage_fleet.planning.mcp import TAKEN, WALL
from garage_fleet.planning.wave.effort import Effort
from garage_fleet.planning.wave.holes import Need, cheapest_push
from garage_fleet.planning.wave.routes import Route
from garage_fleet.planning.wave.trips import Trip

# Costs, in moves along a row.
LANE_PRICE = 1.0
TOP_LANE_PRICE = 3.0
"""For filling a cell above the spots, for each row that it lies above them."""
BOOKED_PRICE = 3.0
"""For filling a hole that a route has yet to pass."""
LIFT_COST = 5.0
"""The cost of a move towards the ports. It takes a hole from the top, where all routes pass."""
OVERTIME_COST = 5.0
"""For each step by which a return from the lanes lengthens the plan."""
WIDE = 20
"""With more columns than this, pushes get longer, so time and holes are worth more moves."""


class _Leg(NamedTuple):
    """One move of a route."""

    step: int
    shuttle: str
    origin: int
    target: int


class RouteRunner:
    """A shuttle on a route is pinned between its moves, so that no push takes it off the route."""

    def __init__(self, board: Board, early: Container[str], effort: Effort) -> None:
        self.board, self.early, self.effort = board, early, effort
        self._scale = max(board.floor.cols / WIDE, 1)
        self._legs: defaultdict[str, deque[_Leg]] = defaultdict(deque)
        """For each shuttle, the legs that it has not driven yet."""
        self._queues: defaultdict[int, deque[_Leg]] = defaultdict(deque)
        """For each cell, the legs that will enter it, in order."""

    def follow(self, routes: Sequence[Route]) -> None:
        """Drive each route as far as it can be cleared. Those that reach a port stay pinned."""
        for leg in sorted(leg for route in routes for leg in _legs_of(route)):
            self._legs[leg.shuttle].append(leg)
            self._queues[leg.target].append(leg)
        # Within a step, the shuttles that go to a port choose their holes first.
        trips = sorted((route.trip for route in routes), key=lambda trip: trip.port is None)
        for trip in trips:
            self.board.pin(trip.shuttle)
        steps = range(max((len(route.cells) for route in routes), default=0))
        for step in tracked(steps, "clearing the way, step"):
            while sum(self._advance(trip, step) for trip in trips):
                trips = [trip for trip in trips if self._legs[trip.shuttle]]
        for trip in trips:
            if self._legs[trip.shuttle]:
                self.board.state[self.board.places[trip.shuttle]] = TAKEN

    def return_from_lanes(self) -> bool:
        """Push the shuttles in lanes onto spots. Tell whether there was a way for every one."""
        board = self.board

        def price(hole: int) -> float:
            return 0 if board.is_spot(hole) else inf

        last_step = max(board.since) - 1
        close_rows(board)
        for cell in sorted(board.off_spots(), key=lambda cell: -board.since[cell]):
            self._empty(Need(cell=cell, due=last_step, urgency=OVERTIME_COST, price=price))
        return not board.off_spots()

    def _advance(self, trip: Trip, step: int) -> bool:
        """Drive the trip's next leg if it is due, is next for its cell, and the cell clears."""
        board, legs = self.board, self._legs[trip.shuttle]
        if not legs or (leg := legs[0]).step > step:
            return False
        is_shut = board.state[leg.target] == WALL and leg.target not in board.reserved
        if is_shut or self._queues[leg.target][0] != leg:
            return False
        if board.state[leg.target] == TAKEN and not self._empty(self._need(trip, leg)):
            return False
        board.move(leg.origin, leg.target)
        self._queues[leg.target].popleft()
        legs.popleft()
        if legs or trip.port:
            board.pin(trip.shuttle)
        return True

    def _need(self, trip: Trip, leg: _Leg) -> Need:
        board, style = self.board, trip.style

        def price(hole: int) -> float:
            cost = BOOKED_PRICE if self._queues.get(hole) else 0
            if not board.is_spot(hole):
                row, col = board.cell(hole)
                cost += LANE_PRICE + style.lane * abs(col - board.cell(leg.target)[1])
                cost += TOP_LANE_PRICE * max(FIRST_SPOT_ROW - row, 0)
            return cost

        return Need(
            cell=leg.target,
            due=max(board.since[leg.origin], leg.step),
            entering=leg.target - leg.origin,
            urgency=style.urgency * self._scale,
            price=price,
            lift=LIFT_COST * self._scale,
            lean=style.lean,
        )

    def _empty(self, need: Need) -> bool:
        if path := cheapest_push(self.board, need, self.early, self.effort):
            self.board.push(path)
        return bool(path)


def _legs_of(route: Route) -> list[_Leg]:
    moves = enumerate(pairwise(route.cells))
    return [_Leg(step, route.trip.shuttle, a, b) for step, (a, b) in moves if a != b]
