"""Makes room on a floor where cells are closed, or held by failed shuttles."""

from collections import deque
from collections.abc import Collection, Mapping
from itertools import islice, pairwise

from garage_fleet.model.floor import Cell, Direction, Floor
from garage_fleet.model.problem import Problem
from garage_fleet.planning import fallback
from garage_fleet.planning.board import Board
from garage_fleet.planning.mcp import FREE, TAKEN, Shift

_TRIES = 6
"""How many empty shuttles, and how many places for each, are tried for one vehicle."""


def get_off(problem: Problem, stranded: Mapping[str, Cell]) -> tuple[list[Shift], dict[str, Cell]]:
    """Move shuttles off blocked cells. Each pushes the ones ahead toward the nearest free cell.

    Return the shifts, and every shuttle's cell afterwards. A shuttle with no way out is left out.
    """
    occupants = {cell: shuttle for shuttle, cell in problem.shuttles.items()}
    pinned = (problem.shuttles[shuttle] for shuttle in problem.pinned)
    floor = problem.floor.without(problem.reserved.union(pinned))
    shifts = []
    for shuttle, cell in stranded.items():
        for target, origin in pairwise(reversed(_way_to_hole(floor, cell, occupants))):
            occupants[target] = occupants.pop(origin, shuttle)
            shifts.append((occupants[target], Direction.between(origin, target)))
    return shifts, {shuttle: cell for cell, shuttle in occupants.items()}


def give_way(problem: Problem, empty: Collection[str]) -> list[Shift]:
    """Return the shifts by which empty shuttles give their spots up to vehicles that have none.

    With fewer spots than shuttles some must stay off the spots. Those should be empty ones.
    """
    board = Board(problem)
    while any(_make_room(board, shuttle, empty) for shuttle in _loaded_outside(board, empty)):
        pass
    return [(shuttle, direction) for _, shuttle, direction in board.log]


def _make_room(board: Board, shuttle: str, empty: Collection[str]) -> bool:
    """Drive an empty shuttle out of the spots, if that lets one more vehicle onto them."""
    near = list(board.spread(board.places[shuttle], {}))
    taken = (cell for cell in near if board.state[cell] == TAKEN and board.is_spot(cell))
    spare = (board.occupants[cell] for cell in taken if board.occupants[cell] in empty)
    places = [cell for cell in near if board.state[cell] == FREE and not board.is_spot(cell)]
    outside, take_back = len(_loaded_outside(board, empty)), board.checkpoint()
    for leaver in list(islice(spare, _TRIES)):
        start = board.places[leaver]
        # An empty shuttle is of most use on a port, and in a lane it is in the way.
        places.sort(key=lambda cell: (cell >= 2 * board.down, abs(cell - start)))
        for place in [*places[: _TRIES // 2], *places[_TRIES // 2 :][-_TRIES // 2 :]]:
            if fallback.bring(board, leaver, place):
                _stow_loaded(board, empty)
                fallback.stow_all(board)
                if len(_loaded_outside(board, empty)) < outside:
                    return True
            take_back()
    return False


def _stow_loaded(board: Board, empty: Collection[str]) -> None:
    """Push vehicles onto the free spots, driving past the empty shuttles that are outside."""
    for _ in range(2 * len(board.off_spots())):
        others = [cell for cell in board.off_spots() if board.occupants[cell] in empty]
        cells = [board.places[shuttle] for shuttle in _loaded_outside(board, empty)]
        pushes = (board.path_to_hole(cell, board.is_spot, avoid=others) for cell in cells)
        if push := next(filter(None, pushes), None):
            board.push(push)
        elif cells and (way := board.path_to_hole(cells[0], board.is_spot)):
            fallback.bring(board, board.occupants[cells[0]], next(filter(board.is_spot, way)))
        else:
            return


def _loaded_outside(board: Board, empty: Collection[str]) -> list[str]:
    return [s for cell in board.off_spots() if (s := board.occupants[cell]) not in empty]


def _way_to_hole(floor: Floor, start: Cell, occupied: Collection[Cell]) -> list[Cell]:
    ways, frontier = {start: [start]}, deque([start])
    while frontier:
        cell = frontier.popleft()
        for beside in floor.neighbours(cell):
            if beside not in ways:
                ways[beside] = [*ways[cell], beside]
                if beside not in occupied:
                    return ways[beside]
                frontier.append(beside)
    return []
