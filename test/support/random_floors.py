"""Random batches on awkward floors, and the exhaustive search that judges claims about them."""

from garage_fleet.model.floor import Floor
from garage_fleet.model.problem import Bring, Problem
from support.random_states import is_promised


def awkward_batch(random, largest, pillars):
    """Return a batch on a rectangle with few ports, any density, and vehicles in the lanes.

    Up to the share `pillars` of the cells are blocked, lanes among them.
    """
    rows, cols = random.randint(3, largest), random.randint(3, largest)
    ports = random.sample(Floor.standard(rows, cols).ports, random.randint(1, min(cols - 2, 4)))
    floor = Floor(rows, cols, tuple(ports))
    others = [cell for cell in floor.cells if cell not in ports]
    floor = floor.without(random.sample(others, random.randint(0, int(pillars * rows * cols))))
    count = max(random.choice((len(floor.spots), random.randint(0, len(floor.spots)))), 1)
    astray = random.choice((0.0, 0.1, 0.5))
    cells = sorted(
        floor.cells, key=lambda c: (not floor.is_spot(c)) * (1 - astray) + random.random()
    )
    shuttles = {f"s{n}": cell for n, cell in enumerate(cells[:count])}
    wanted = random.sample(list(shuttles), random.randint(1, min(len(ports), count)))
    brings = tuple(
        Bring(f"car on {name}", (name,), random.choice(((port,), floor.ports)))
        for name, port in zip(wanted, ports, strict=False)
    )
    return Problem(floor, shuttles, brings)


def has_promise(floor):
    """Tell whether a plan is guaranteed: the lanes are free, and no one cell cuts a spot off."""
    plain = Floor.standard(floor.rows, floor.cols)
    return all(map(plain.is_spot, floor.blocked)) and is_promised(floor)


def can_reach(problem, shuttle, ports):
    """Tell whether any sequence of moves at all takes the shuttle to one of the ports."""
    cells = problem.shuttles
    start = cells[shuttle], frozenset(cells.values())
    seen, queue = {start}, [start]
    for cell, taken in queue:
        if cell in ports:
            return True
        for origin in taken:
            for target in set(problem.floor.neighbours(origin)) - taken:
                state = target if origin == cell else cell, taken - {origin} | {target}
                if state not in seen:
                    seen.add(state)
                    queue.append(state)
    return False
