from collections import defaultdict, deque
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from garage_fleet.model.errors import InvalidPlanError
from garage_fleet.model.floor import Direction, Floor
from garage_fleet.model.plan import Move
from garage_fleet.model.rules import replay
from garage_fleet.planning.mcp import schedule, visit_order

UP, DOWN, LEFT, RIGHT = Direction
FLOOR = Floor.standard(4, 5)


class PaperMcp:
    """Algorithms 1 and 2, step by step.

    Unlike in the paper, `moved` is reset once a step, occupancy is that at the step's start, and
    a vehicle waits if it has no move left or is in a cycle.
    """

    def __init__(self, starts, shifts):
        self.cells = dict(starts)
        self.routes, self.order = defaultdict(deque), defaultdict(deque)
        ends = dict(starts)
        for vehicle, way in shifts:
            ends[vehicle] = way.of(ends[vehicle])
            self.routes[vehicle].append(way)
            self.order[ends[vehicle]].append(vehicle)

    def run(self):
        moves, step = [], 0
        while any(self.routes.values()):
            self.moved = {}
            self.occupants = {cell: vehicle for vehicle, cell in self.cells.items()}
            going = [vehicle for vehicle in self.cells if self.mcp_move(vehicle)]
            assert going, "deadlock"
            for vehicle in going:
                way = self.routes[vehicle].popleft()
                self.cells[vehicle] = way.of(self.cells[vehicle])
                self.order[self.cells[vehicle]].popleft()
                moves.append(Move(step, vehicle, way))
            step += 1
        return moves

    def mcp_move(self, i):
        if i not in self.moved:
            self.moved[i] = False
            if self.routes[i]:
                way = self.routes[i][0]
                target = way.of(self.cells[i])
                j = self.occupants.get(target)
                self.moved[i] = self.order[target][0] == i and (
                    j is None or (self.mcp_move(j) and self.routes[j][0] is way)
                )
        return self.moved[i]


def random_walk(random, count):
    starts = {f"s{n}": cell for n, cell in enumerate(random.sample(FLOOR.cells, count))}
    cells, shifts = dict(starts), []
    for _ in range(600):
        shuttle, way = random.choice(list(cells)), random.choice(list(Direction))
        target = way.of(cells[shuttle])
        if FLOOR.is_open(target) and target not in cells.values():
            cells[shuttle] = target
            shifts.append((shuttle, way))
    return starts, shifts


@settings(derandomize=True, deadline=None, max_examples=120)
@given(seed=st.integers(0), count=st.integers(1, 19))
def test_one_pass_equals_the_papers_algorithms(seed, count):
    starts, shifts = random_walk(Random(seed), count)
    moves = schedule(FLOOR, starts, shifts)
    assert set(moves) == set(PaperMcp(starts, shifts).run())
    replay(FLOOR, starts, moves)


@pytest.mark.parametrize("seed", range(10))
def test_visit_order_recovers_a_plan_whatever_its_order_within_a_step(seed):
    random = Random(seed)
    starts, shifts = random_walk(random, 12)
    moves = schedule(FLOOR, starts, shifts)
    mixed = sorted(moves, key=lambda move: (move.step, random.random()))
    assert set(schedule(FLOOR, starts, visit_order(starts, mixed))) == set(moves)


@pytest.mark.parametrize(("leader_goes", "step"), [(RIGHT, 0), (UP, 1)])
def test_follower_waits_only_when_leader_turns(leader_goes, step):
    starts = {"leader": (2, 2), "follower": (2, 1)}
    moves = schedule(FLOOR, starts, [("leader", leader_goes), ("follower", RIGHT)])
    assert moves[-1] == Move(step, "follower", RIGHT)


@pytest.mark.parametrize("way", [RIGHT, LEFT, DOWN])
def test_move_into_a_shuttle_or_off_the_floor_is_refused(way):
    with pytest.raises(InvalidPlanError, match="a is sent to"):
        schedule(FLOOR, {"a": (3, 0), "b": (3, 1)}, [("a", way)])
