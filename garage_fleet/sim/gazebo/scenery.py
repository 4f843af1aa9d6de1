"""The static model: the ground, its markings, the pillars and a low wall around the floor.

Pillars fill their cells and the wall stands on the floor's edge, as in the built-in simulator.
"""

from xml.etree.ElementTree import Element

from garage_fleet.model.floor import FIRST_SPOT_ROW, Cell
from garage_fleet.model.garage import Garage
from garage_fleet.sim.gazebo.sdf import Box, Triple, add, add_collision, add_visual

SCENERY = "the-garage"
"""The model's name. With its hyphen, no shuttle can have it."""

_ASPHALT = (0.22, 0.23, 0.25)
_SPOT = (0.3, 0.36, 0.45)
_PORT = (0.15, 0.55, 0.3)
_LINE = (0.9, 0.9, 0.9)
_CONCRETE = (0.65, 0.64, 0.6)


def scenery(garage: Garage) -> Element:
    """Return a model with the links "ground", "wall" and "pillar", by which contacts are named."""
    model = Element("model", name=SCENERY)
    add(model, "static", "true")
    _add_ground(add(model, "link", name="ground"), garage)
    _add_wall(add(model, "link", name="wall"), garage)
    if garage.floor.blocked:
        _add_pillars(add(model, "link", name="pillar"), garage)
    return model


def _add_ground(link: Element, garage: Garage) -> None:
    add(add(link, "collision", name="plane"), "geometry/plane/normal", (0, 0, 1))
    last_row, last_col = garage.floor.rows - 1, garage.floor.cols - 1
    coat = min(garage.geometry.pitch) / 400
    line = 8 * coat

    def paint(name: str, first: Cell, last: Cell, coats: int, colour: Triple) -> None:
        add_visual(link, name, _over(garage, first, last, coats * coat), colour)

    paint("lanes", (0, 0), (last_row, last_col), 1, _ASPHALT)
    if garage.floor.spots:
        paint("spots", (FIRST_SPOT_ROW, 1), (last_row, last_col - 1), 2, _SPOT)
    for port, name in garage.floor.port_names.items():
        paint(name, port, port, 3, _PORT)
    (x, y, z), (width, length, height) = _over(garage, (0, 0), (last_row, last_col), 4 * coat)
    across, down = garage.geometry.pitch
    for row in range(last_row):
        box = Box((x, -(row + 0.5) * down, z), (width, line, height))
        add_visual(link, f"below_row_{row}", box, _LINE)
    for col in range(last_col):
        box = Box(((col + 0.5) * across, y, z), (line, length, height))
        add_visual(link, f"right_of_column_{col}", box, _LINE)


def _add_wall(link: Element, garage: Garage) -> None:
    corner = (garage.floor.rows - 1, garage.floor.cols - 1)
    thickness = min(garage.geometry.pitch) / 8
    (x, y, z), (width, length, height) = _over(garage, (0, 0), corner, 2 * thickness)
    out_x, out_y = (width + thickness) / 2, (length + thickness) / 2
    along_x, along_y = (width + 2 * thickness, thickness, height), (thickness, length, height)
    _add_solid(link, "top", Box((x, y + out_y, z), along_x))
    _add_solid(link, "bottom", Box((x, y - out_y, z), along_x))
    _add_solid(link, "left", Box((x - out_x, y, z), along_y))
    _add_solid(link, "right", Box((x + out_x, y, z), along_y))


def _add_pillars(link: Element, garage: Garage) -> None:
    height = min(garage.geometry.pitch)
    for cell in sorted(garage.floor.blocked):
        _add_solid(link, f"at_{cell[0]}_{cell[1]}", _over(garage, cell, cell, height))


def _add_solid(link: Element, name: str, box: Box) -> None:
    add_collision(link, name, box)
    add_visual(link, f"{name}_look", box, _CONCRETE)


def _over(garage: Garage, first: Cell, last: Cell, height: float) -> Box:
    """Return the box that stands on a rectangle of cells."""
    a, b = garage.geometry.centre(first), garage.geometry.centre(last)
    across, down = garage.geometry.pitch
    centre = ((a.x + b.x) / 2, (a.y + b.y) / 2, height / 2)
    return Box(centre, (b.x - a.x + across, a.y - b.y + down, height))
