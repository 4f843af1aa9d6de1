"""Random problems, as awkward as a running garage can make them."""

from garage_fleet.model.floor import Floor
from garage_fleet.model.problem import Bring, Problem


def is_promised(floor):
    """Tell whether no single cell cuts a spot off from the lanes."""
    lanes = [cell for cell in floor.cells if not floor.is_spot(cell)]
    graph = {cell: list(floor.neighbours(cell)) for cell in floor.cells}
    for cut in floor.cells:
        reached = {cut, *lanes}
        queue = [cell for cell in lanes if cell != cut]
        for cell in queue:
            fresh = [beside for beside in graph[cell] if beside not in reached]
            reached.update(fresh)
            queue += fresh
        if len(reached) < len(floor.cells):
            return False
    return True


def promised_floor(random, largest=9):
    """Return a floor with pillars, some in walls that leave only the top lane as a way past."""
    rows, cols = random.randint(3, largest), random.randint(3, largest)
    ports = Floor.standard(rows, cols).ports
    floor = Floor(rows, cols, tuple(random.sample(ports, random.randint(1, len(ports)))))
    for _ in range(random.choice((0, 2, 6))):
        row, col = random.choice(floor.spots)
        wall = [(deep, col) for deep in range(2, rows)]
        narrower = floor.without(wall if random.random() < 0.25 else [(row, col)])
        if narrower.spots and is_promised(narrower):
            floor = narrower
    return floor


def random_state(random, floor):
    """Return a problem with shuttles anywhere, often so many that every spot ends up taken."""
    ports = [port for port in floor.ports if floor.is_open(port)]
    random.shuffle(ports)
    held = [ports.pop() for _ in range(random.randint(0, max(len(ports) - 1, 0)))]
    wanted = random.randint(0, len(ports))
    stowed = random.choice((len(floor.spots), random.randint(0, len(floor.spots))))
    cells = [cell for cell in floor.cells if cell not in held]
    # Some states crowd the lanes, some the spots, some one side.
    bias = random.choice(
        (
            lambda _: 0,
            floor.is_spot,
            lambda cell: not floor.is_spot(cell),
            lambda cell: cell[1],
            lambda cell: -cell[1],
        )
    )
    cells.sort(key=lambda cell: bias(cell) + 1.2 * random.random())
    shuttles = {f"s{n}": cell for n, cell in enumerate(cells[: stowed + wanted])}
    names = random.sample(list(shuttles), len(shuttles))
    brings = tuple(
        Bring(
            f"task{n}",
            random.choice(((name,), (name, *names[wanted : wanted + 5]), tuple(names))),
            random.choice(((port,), floor.ports)),
        )
        for n, (name, port) in enumerate(zip(names[:wanted], ports, strict=False))
    )
    pinned = {f"pinned{n}": port for n, port in enumerate(held)}
    parking = frozenset(name for name in names[wanted:] if shuttles[name][0] == 0)
    return Problem(floor, shuttles | pinned, brings, frozenset(pinned), parking)
