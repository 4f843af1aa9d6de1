"""The garage file's `port_clearance`: which cells are too near a port where a driver is.

Diagonal neighbours count as one cell away. With a clearance of 0, only the port itself is near.
"""

from collections.abc import Iterable

from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage


class PortClearance:
    def __init__(self, garage: Garage) -> None:
        self.cells = garage.port_clearance
        self._floor = garage.floor
        self._zones: dict[Cell, dict[Cell, str]] = {}

    def are_near(self, a: Cell, b: Cell) -> bool:
        return max(abs(a[0] - b[0]), abs(a[1] - b[1])) <= self.cells

    def around(self, port: Cell) -> dict[Cell, str]:
        """Return the cells near a port, each with the reason why a shuttle there must wait."""
        if port not in self._zones:
            reason = f"it waits for the driver at port {self._floor.port_names[port]}"
            near = (cell for cell in self._floor.cells if self.are_near(cell, port))
            self._zones[port] = dict.fromkeys(near if self.cells else [port], reason)
        return self._zones[port]

    def apart_from(self, cells: Iterable[Cell], ports: Iterable[Cell]) -> list[Cell]:
        """Return those of `ports` that are near none of `cells`."""
        cells = set(cells)
        if not self.cells:
            return [port for port in ports if port not in cells]
        return [port for port in ports if not any(self.are_near(port, cell) for cell in cells)]

    def spaced(self, ports: list[Cell]) -> list[Cell]:
        """Return as many of `ports` as can have drivers at once, without blocking each other."""
        if not self.cells:
            return ports
        chosen: list[Cell] = []
        for port in sorted(ports):
            chosen += self.apart_from(chosen, [port])
        return chosen
