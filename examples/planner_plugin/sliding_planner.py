"""An example plug-in: a planner that treats the garage as a sliding puzzle.

It serves one bring at a time along a shortest path, and pushes each shuttle in the way towards
the nearest empty cell. Then it stows the rest. Each move gets the earliest step that is safe, so
moves in different parts of the floor happen at the same time.
"""

from collections import deque
from itertools import pairwise

from garage_fleet.api import Assignment, Direction, Move, NoPlanError, Options, Plan, Problem


def plan(problem: Problem, options: Options) -> Plan:
    """The entry point. This planner has no random choice and no search, so it needs no options."""
    puzzle = Puzzle(problem)
    assignments = {bring.task: puzzle.serve(bring) for bring in problem.brings}
    puzzle.stow()
    return Plan(sorted(puzzle.moves, key=lambda move: move.step), assignments)


class Puzzle:
    def __init__(self, problem):
        self.problem = problem
        self.occupants = {cell: shuttle for shuttle, cell in problem.shuttles.items()}
        self.fixed = {problem.shuttles[shuttle] for shuttle in problem.pinned}
        """The cells of pinned shuttles, and the ports that have been given to a bring."""
        self.moves = []
        self.ready = {}
        """For each shuttle, the step after its last move."""
        self.exits = {}
        """For each cell, the last move out of it."""

    def serve(self, bring):
        """Bring the nearest shuttle that the task allows to the nearest port that it allows."""
        ports = set(bring.ports) - self.fixed
        starts = [cell for cell, shuttle in self.occupants.items() if shuttle in bring.shuttles]
        # Keep off the top row, where a shuttle in the way may have nowhere to go.
        top_row = {cell for cell in self.problem.floor.cells if cell[0] == 0} - ports
        route = self.path([cell for cell in starts if cell not in self.fixed], ports, top_row)
        shuttle, port = self.occupants[route[0]], route[-1]
        if self.occupants.get(port, shuttle) != shuttle:
            self.clear(port, avoid={route[0]})
        self.fixed.add(port)
        for cell, ahead in pairwise(route):
            if ahead in self.occupants:
                self.clear(ahead, avoid={cell})
            self.move(cell, ahead)
        return Assignment(shuttle, port)

    def stow(self):
        """Put every shuttle that is not fixed on a spot."""
        floor = self.problem.floor
        for cell in [cell for cell in self.occupants if not floor.is_spot(cell)]:
            if cell not in self.fixed:
                try:
                    self.push(self.path([cell], set(floor.spots) - self.occupants.keys()))
                except NoPlanError:
                    if not self.problem.may_leave_in_lanes:
                        raise

    def clear(self, cell, avoid):
        """Empty a cell, without touching the cells in `avoid`."""
        empty = set(self.problem.floor.cells) - self.occupants.keys() - self.problem.reserved
        self.push(self.path([cell], empty, avoid))

    def push(self, path):
        """Empty the first cell of a path and fill its last one. The others stay as they are."""
        end = len(path)
        for start in reversed([i for i, cell in enumerate(path) if cell in self.occupants]):
            for cell, ahead in pairwise(path[start:end]):
                self.move(cell, ahead)
            end = start + 1

    def path(self, starts, goals, avoid=()):
        """Return a shortest path by breadth-first search. Only a goal may be a reserved port."""
        paths = {start: [start] for start in starts}
        queue = deque(starts)
        while queue:
            if (cell := queue.popleft()) in goals:
                return paths[cell]
            for beside in self.problem.floor.neighbours(cell):
                is_barred = beside in self.problem.reserved and beside not in goals
                if not (is_barred or beside in paths or beside in self.fixed or beside in avoid):
                    paths[beside] = [*paths[cell], beside]
                    queue.append(beside)
        raise NoPlanError("pillars or shuttles that must stay are in the way")

    def move(self, cell, ahead):
        shuttle = self.occupants[ahead] = self.occupants.pop(cell)
        direction = Direction.between(cell, ahead)
        step = self.ready.get(shuttle, 0)
        if leader := self.exits.get(ahead):
            # A shuttle may follow another in a straight line at once, but not round a corner.
            step = max(step, leader.step + (leader.direction is not direction))
        self.exits[cell] = Move(step, shuttle, direction)
        self.ready[shuttle] = step + 1
        self.moves.append(self.exits[cell])
