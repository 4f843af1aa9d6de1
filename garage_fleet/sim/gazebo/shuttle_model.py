"""A shuttle in Gazebo: a rigid body that fills its footprint, and a car that is only visual.

It rests on a skid without friction, and is driven at its centre of mass: wheels are not modelled.
"""

import colorsys
import zlib
from xml.etree.ElementTree import Element

from garage_fleet.model.geometry import Pose, ShuttleSpec
from garage_fleet.sim.gazebo.sdf import Box, Triple, add, add_collision, add_values, add_visual

HULL = "hull"
"""The collision shape that has the footprint's size. It never touches the ground."""

_DENSITY = 150.0  # Kilograms a cubic metre of hull: 2.5 t at full size, 1.4 kg on a table.
_DECK = (0.95, 0.7, 0.1)
_GLASS = (0.08, 0.11, 0.16)
_TYRE = (0.03, 0.03, 0.03)


def shuttle_model(shuttle: str, pose: Pose, spec: ShuttleSpec, *, loaded: bool) -> Element:
    """Return a model named `shuttle`. Its car is there in any case, unseen unless `loaded`."""
    x, y = spec.footprint
    unit = min(x, y)
    clearance, deck, height = 0.03 * unit, 0.1 * unit, 0.6 * unit
    model = Element("model", name=shuttle)
    add(model, "pose", (pose.x, pose.y, 0, 0, 0, pose.yaw))
    link = add(model, "link", name="body")
    _add_inertia(link, Box((0, 0, deck), (x, y, height)))
    add_collision(link, HULL, Box((0, 0, clearance + height / 2), (x, y, height)))
    skid = add_collision(link, "skid", Box((0, 0, deck / 2), (0.8 * x, 0.8 * y, deck)))
    add_values(add(skid, "surface/friction/ode"), mu=0, mu2=0)
    add_visual(link, "deck", Box((0, 0, (clearance + deck) / 2), (x, y, deck - clearance)), _DECK)
    for number, (box, colour) in enumerate(_car(spec.footprint, deck, _paint(shuttle))):
        add(add_visual(link, f"car_{number}", box, colour), "transparency", 0 if loaded else 1)
    return model


def _add_inertia(link: Element, box: Box) -> None:
    x, y, z = box.size
    mass = _DENSITY * x * y * z
    inertial = add_values(add(link, "inertial"), pose=(*box.centre, 0, 0, 0), mass=mass)
    add_values(
        add(inertial, "inertia"),
        ixx=mass * (y * y + z * z) / 12,
        iyy=mass * (x * x + z * z) / 12,
        izz=mass * (x * x + y * y) / 12,
    )


def _paint(shuttle: str) -> Triple:
    return colorsys.hsv_to_rgb(zlib.crc32(shuttle.encode()) % 360 / 360, 0.65, 0.8)


def _car(footprint: tuple[float, float], deck: float, paint: Triple) -> list[tuple[Box, Triple]]:
    """Return the parts of a car that stands lengthwise on the deck."""
    length = 0.85 * max(footprint)
    width = min(0.78 * min(footprint), 0.5 * length)

    def part(along: float, across: float, up: float, size: Triple) -> Box:
        """Take fractions of the car's length for `along`, and of its width for the others."""
        centre = (along * length, across * width, deck + up * width)
        extent = (size[0] * length, size[1] * width, size[2] * width)
        if footprint[0] > footprint[1]:
            return Box(centre, extent)
        return Box((centre[1], centre[0], centre[2]), (extent[1], extent[0], extent[2]))

    return [
        (part(0, 0, 0.25, (1, 1, 0.3)), paint),
        (part(-0.06, 0, 0.51, (0.52, 0.88, 0.22)), _GLASS),
        (part(-0.06, 0, 0.63, (0.46, 0.84, 0.03)), paint),
        *((part(axle, 0, 0.14, (0.14, 1.06, 0.28)), _TYRE) for axle in (-0.3, 0.3)),
    ]
