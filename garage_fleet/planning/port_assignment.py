"""Chooses a shuttle and a port for each bring: the nearest that the other brings can spare."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell, distance
from garage_fleet.model.plan import Assignment
from garage_fleet.model.problem import Bring, Problem
from garage_fleet.planning.board import Board

Choice = TypeVar("Choice", bound=Hashable)


def assign(problem: Problem) -> dict[str, Assignment]:
    """Return the choice for each task, or raise NoPlanError for the first that has none left."""
    if not problem.brings:
        return {}
    board = Board(problem)
    labels = board.regions()
    cells = problem.shuttles

    def region(cell: Cell) -> int | None:
        return labels.get(board.number(cell))

    def regions_at(port: Cell) -> set[int | None]:
        is_walled_off = board.number(port) in board.reserved
        return set(map(region, problem.floor.neighbours(port) if is_walled_off else [port]))

    def ports_for(bring: Bring) -> list[Cell]:
        # Of a column's candidates, only the top one can be the nearest to a port.
        starts = sorted((cells[name] for name in bring.shuttles if name in cells), reverse=True)
        tops = {(region(start), start[1]): start for start in starts}
        trips = sorted(
            (distance(start, port), port)
            for port in bring.ports
            for regions in [regions_at(port)]
            for (joined, _), start in tops.items()
            if joined in regions
        )
        if not trips:
            causes = "pillars, closed cells, or shuttles that must stay, such as on other ports,"
            message = f"{bring.task} is trapped: {causes} bar every way to its port"
            raise NoPlanError(message, bring.task, _only(bring), trapped=True)
        return list(dict.fromkeys(port for _, port in trips))

    def shuttles_for(bring: Bring, port: Cell) -> list[str]:
        joined = regions_at(port)
        near = (name for name in bring.shuttles if name in cells and region(cells[name]) in joined)
        return sorted(near, key=lambda name: distance(cells[name], port))

    ports = _match(((bring, ports_for(bring)) for bring in problem.brings), "port")
    candidates = ((bring, shuttles_for(bring, ports[bring.task])) for bring in problem.brings)
    shuttles = _match(candidates, "shuttle")
    return {
        bring.task: Assignment(shuttles[bring.task], ports[bring.task]) for bring in problem.brings
    }


def _only(bring: Bring) -> str:
    return bring.shuttles[0] if len(bring.shuttles) == 1 else ""


def _match(candidates: Iterable[tuple[Bring, Sequence[Choice]]], what: str) -> Mapping[str, Choice]:
    """Give each task its first free candidate, by bipartite matching.

    An earlier task gets another candidate only if that makes room for a later task.
    """
    known: dict[str, Sequence[Choice]] = {}
    holders: dict[Choice, str] = {}

    def place(task: str, asked: set[Choice]) -> bool:
        for choice in known[task]:
            if choice not in holders:
                holders[choice] = task
                return True
        for choice in known[task]:
            if choice not in asked:
                asked.add(choice)
                if place(holders[choice], asked):
                    holders[choice] = task
                    return True
        return False

    for bring, choices in candidates:
        known[bring.task] = choices
        if not place(bring.task, set()):
            message = f"no plan found for {bring.task}: other tasks need every {what} it can use"
            raise NoPlanError(message, bring.task, _only(bring))
    return {task: choice for choice, task in holders.items()}
