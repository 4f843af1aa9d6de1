"""The row or column shuffle, which puts the shuttles of every line into any order.

A line is sorted by merge sort, with one free line beside it as its lane. In a merge, the shuttles
that go forward use one of the two lines, and those that go back use the other. So no two meet or
overtake. A line of n shuttles takes about n + log n steps. Every free line serves as a lane for its
own block of lines, and all blocks are sorted at the same time.

A line cannot slide sideways past a pillar. So pillars divide the floor into bays, and each bay
needs a lane of its own. A line that contains a pillar needs a lane on both sides.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, takewhile

from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.progress import tracked
from garage_fleet.planning.shuffle.layout import Axis, Layout

Line = list[str]


def shuffle_lines(layout: Layout, axis: Axis, places: Mapping[str, int]) -> None:
    """Take every shuttle to its place along its own line, or raise NoPlanError."""
    _Shuffle(layout, axis, places).run()


@dataclass(frozen=True)
class _Shuffle:
    layout: Layout
    axis: Axis
    places: Mapping[str, int]

    def run(self) -> None:
        floor, axis, span = self.layout.floor, self.axis, self._unsorted_span()
        cells = self.layout.cells.items()
        lines = axis.lines({shuttle: cell for shuttle, cell in cells if axis.place(cell) in span})
        pillars = {axis.line(c): c for c in sorted(floor.blocked) if axis.place(c) in span}
        positions = range(floor.cols if axis is Axis.COLUMN else floor.rows)
        runs = groupby(positions, pillars.__contains__)
        bays = [list(run) for blocked, run in runs if not blocked]

        for position, pillar in pillars.items():
            if self._is_unsorted(lines.get(position, [])):
                beside = [bay for bay in bays if position in (bay[0] - 1, bay[-1] + 1)]
                self._sort_past(pillar, beside, lines)
        for bay in bays:
            by_home = {home: lines[home] for home in bay if home in lines}
            unsorted = [home for home, line in by_home.items() if self._is_unsorted(line)]
            if unsorted and len(by_home) == len(bay):
                walls = [show(pillars[n]) for n in (bay[0] - 1, bay[-1] + 1) if n in pillars]
                raise NoPlanError(
                    f"{axis.value} {unsorted[0]} is cut off from every free {axis.value} by a "
                    f"pillar or closed cell at {' and '.join(walls)}"
                )
            if unsorted:
                self._sort_bay(bay, by_home)
        self.layout.slide(axis, self.places)

    def _unsorted_span(self) -> range:
        """Return the places within which the order changes. No shuttle outside them has to move."""
        changed = [
            self._place(now)
            for line in self.axis.lines(self.layout.cells).values()
            for now, wanted in zip(line, self._in_order(line), strict=True)
            if now != wanted
        ]
        return range(min(changed), max(changed) + 1) if changed else range(0)

    def _sort_past(self, pillar: Cell, bays: list[list[int]], lines: Mapping[int, Line]) -> None:
        """Sort the line of a pillar in one pass, with a one-way lane on either side of it."""
        home, name = self.axis.line(pillar), self.axis.value
        if len(bays) < 2 or any(lines.keys() >= set(bay) for bay in bays):
            raise NoPlanError(
                f"{name} {home} needs a free {name} on both sides to get past the pillar or "
                f"closed cell at {show(pillar)}"
            )
        before = list(takewhile(lines.__contains__, reversed(bays[0])))
        after = list(takewhile(lines.__contains__, bays[1]))
        neighbours = [lines[position] for position in before + after]
        self._shift(neighbours, [n - 1 for n in before] + [n + 1 for n in after])

        line = lines[home]
        places = dict(zip(self._in_order(line), map(self._place, line), strict=True))
        back = [shuttle for shuttle in line if places[shuttle] < self._place(shuttle)]
        forth = [shuttle for shuttle in reversed(line) if places[shuttle] > self._place(shuttle)]
        self._shift([back, forth], [home - 1, home + 1])
        for shuttle in back + forth:
            self.layout.slide(self.axis, {shuttle: places[shuttle]})
            self._shift([[shuttle]], [home])
        self._shift(neighbours, before + after)

    def _sort_bay(self, bay: Sequence[int], by_home: Mapping[int, Line]) -> None:
        homes, lines = list(by_home), list(by_home.values())
        unsorted = [index for index, line in enumerate(lines) if self._is_unsorted(line)]
        # A lane is identified by the index of the line that follows it.
        lanes = [sum(home < free for home in homes) for free in bay if free not in by_home]
        rounds = -(-len(unsorted) // len(lanes))
        blocks = [unsorted[first : first + rounds] for first in range(0, len(unsorted), rounds)]
        for block in blocks:
            lanes.remove(min((abs(lane - block[0]), lane) for lane in lanes)[1])
        lanes += [block[0] for block in blocks]

        spread = [bay[0] + i + sum(lane <= i for lane in lanes) for i in range(len(lines))]
        self._shift(lines, spread)
        for block in tracked(blocks, "blocks"):
            for index in tracked(range(block[0], block[-1] + 1), f"{self.axis.value}s"):
                self._sort(lines[index], (spread[index] - 1, spread[index]))
                # Shift the line to pass the lane on. The last line moves only towards its home.
                over = index < block[-1] or homes[index] < spread[index]
                self._shift([lines[index]], [spread[index] - over])
        self._shift(lines, homes)

    def _sort(self, line: Line, sides: tuple[int, int]) -> Line:
        """Sort a line among the places it holds, leaving each shuttle on one of two `sides`."""
        if not self._is_unsorted(line):
            return line
        middle = len(line) // 2
        halves = self._sort(line[:middle], sides) + self._sort(line[middle:], sides)
        merged = self._in_order(line)
        places = dict(zip(merged, map(self._place, halves), strict=True))
        ways = {s: place > self._place(s) for s, place in places.items() if place != self._place(s)}

        # Either side can take either direction. Choose so that the fewest shuttles change sides.
        settled = sum(self.axis.line(self.layout.cells[s]) == sides[way] for s, way in ways.items())
        chosen = sides if 2 * settled >= len(ways) else sides[::-1]
        self.layout.slide(self.axis.across, {shuttle: chosen[way] for shuttle, way in ways.items()})
        self.layout.slide(self.axis, places)
        return merged

    def _shift(self, lines: Sequence[Line], positions: Sequence[int]) -> None:
        """Move whole lines sideways."""
        pairs = zip(lines, positions, strict=True)
        self.layout.slide(self.axis.across, {s: position for line, position in pairs for s in line})

    def _place(self, shuttle: str) -> int:
        return self.axis.place(self.layout.cells[shuttle])

    def _in_order(self, line: Line) -> Line:
        return sorted(line, key=self.places.__getitem__)

    def _is_unsorted(self, line: Line) -> bool:
        return any(self.places[a] > self.places[b] for a, b in pairwise(line))
