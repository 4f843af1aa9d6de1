"""How many more vehicles the garage can take. Only spots and shuttles that can be reached count."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from garage_fleet.manager.state import ManagerState
from garage_fleet.model.floor import Cell, Floor
from garage_fleet.protocol.messages import Member


class _Areas(NamedTuple):
    """The connected parts of a floor that have a port. Each is named by its first port."""

    of: dict[Cell, Cell]
    spots: Counter[Cell]


class _Counts(NamedTuple):
    """Counts by area, without the open requests."""

    empty_shuttles: Counter[Cell]
    free_spots: Counter[Cell]
    """The spots that no vehicle needs. An empty shuttle gives its spot up, and stands in a lane."""


class Capacity:
    """Counts the fleet again only after a change, so a burst of requests costs one count."""

    def __init__(self, state: ManagerState) -> None:
        self._state = state
        self._counted: tuple[object, _Counts] | None = None

    def spare_shuttles(self) -> int:
        """Return the empty shuttles that can get to a port, minus those that requests need."""
        promised = self._state.parkings.total() + self._state.empty_leaves
        return self._counts().empty_shuttles.total() - promised

    def spare_spots(self, port: Cell | None = None) -> int:
        """Return the spots that can be reached from a port, or from any, and are not promised."""
        return self._unpromised(self._counts().free_spots, port)

    def why_full(self, port: Cell | None) -> str:
        """Return why no more vehicles can park through `port` (None: any port), or ""."""
        state, (empty, free) = self._state, self._counts()
        if self.spare_shuttles() > 0 and self._unpromised(empty & free, port) > 0:
            return ""
        if state.empty_shuttles <= state.parkings.total() + state.empty_leaves:
            return "every shuttle carries a vehicle, or is promised to one"
        name = state.floor.port_names[port] if port else "a port"
        way_out = "reopen a cell" if state.settings.closed else "pillars block the others"
        if self.spare_spots(port) <= 0:
            return f"every open spot that can be reached from {name} is needed; {way_out}"
        return f"no spare empty shuttle can get to {name}; {way_out}"

    def is_walled_in(self, member: Member, port: Cell | None) -> bool:
        """Tell whether pillars keep a shuttle from a port, or from all, whatever is reopened."""
        areas = _areas(self._state.floor, ()).of
        area = areas.get(self._cell(member))
        return area is None or (port is not None and area != areas.get(port))

    def has_spot_for_shuttle(self, port: Cell) -> bool:
        """Tell whether the part of the floor behind a port has more spots than shuttles."""
        areas = _areas(self._state.floor, ())
        there = Counter(areas.of.get(self._cell(it)) for it in self._state.members.values())
        return there[areas.of[port]] < areas.spots[areas.of[port]]

    def _unpromised(self, room: Counter[Cell], port: Cell | None) -> int:
        state, areas = self._state, self._open_areas().of
        anywhere = room.total() - state.parkings.total()
        if port is None:
            return anywhere
        if (area := areas.get(port)) is None:
            return 0
        named = (n for it, n in state.parkings.items() if it and areas.get(it) == area)
        return min(anywhere, room[area] - sum(named))

    def _open_areas(self) -> _Areas:
        floor, closed = self._state.floor, self._state.settings.closed
        if set(closed).issuperset(floor.ports):  # Requests then wait for a port to reopen.
            closed = tuple(cell for cell in closed if cell not in floor.port_names)
        return _areas(floor, closed)

    def _counts(self) -> _Counts:
        state = self._state
        version = state.fleet_revision, state.report.serial, state.settings.closed
        if self._counted is None or self._counted[0] != version:
            self._counted = version, self._count()
        return self._counted[1]

    def _count(self) -> _Counts:
        state, areas = self._state, self._open_areas()
        floor, counts = state.floor, _Counts(Counter(), areas.spots.copy())
        for member in state.members.values():
            cell = self._cell(member)
            if (area := areas.of.get(cell)) is None:
                if member.vehicle and floor.is_spot(cell) and not state.open_for(member.vehicle):
                    continue  # A vehicle stays on a closed spot until it is requested.
                area = next(filter(None, map(areas.of.get, floor.neighbours(cell))), None)
            if area and member.vehicle:
                counts.free_spots[area] -= 1
            elif area:
                counts.empty_shuttles[area] += 1
        return counts

    def _cell(self, member: Member) -> Cell:
        return (self._state.reported.get(member.shuttle) or member).cell


@lru_cache(maxsize=2)  # The floor as it is built, and as it is with its closed cells.
def _areas(floor: Floor, closed: tuple[Cell, ...]) -> _Areas:
    floor = floor.without(closed)
    area_of: dict[Cell, Cell] = {}
    for port in filter(floor.is_open, floor.ports):
        frontier = [port]
        while frontier:
            if (cell := frontier.pop()) not in area_of:
                area_of[cell] = port
                frontier += floor.neighbours(cell)
    return _Areas(area_of, Counter(area_of[spot] for spot in floor.spots if spot in area_of))
