"""Helpers that write the Simulation Description Format (SDF), which is Gazebo's XML."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

VERSION = "1.6"  # Both Classic and the newer Gazebo read it.

Triple = tuple[float, float, float]


class Box(NamedTuple):
    """Metres, in the frame of its link."""

    centre: Triple
    size: Triple


def add(parent: Element, path: str, value: object = None, /, **attributes: str) -> Element:
    """Append a chain of elements, such as "geometry/box/size", and return the innermost."""
    *outer, tag = path.split("/")
    for step in outer:
        parent = SubElement(parent, step)
    element = SubElement(parent, tag, attributes)
    if value is not None:
        parts = value if isinstance(value, tuple) else (value,)
        element.text = " ".join(f"{p:.9g}" if isinstance(p, float) else str(p) for p in parts)
    return element


def add_values(parent: Element, **values: object) -> Element:
    """Append an element for each of `values`, and return `parent`."""
    for tag, value in values.items():
        add(parent, tag, value)
    return parent


def add_collision(link: Element, name: str, box: Box) -> Element:
    return _shaped(add(link, "collision", name=name), box)


def add_visual(link: Element, name: str, box: Box, colour: Triple) -> Element:
    visual = _shaped(add(link, "visual", name=name), box)
    add_values(add(visual, "material"), ambient=(*colour, 1), diffuse=(*colour, 1))
    return visual


def document(content: Element) -> str:
    """Return the text of a file that holds a world or a model."""
    root = Element("sdf", version=VERSION)
    root.append(content)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _shaped(element: Element, box: Box) -> Element:
    add(element, "pose", (*box.centre, 0, 0, 0))
    add(element, "geometry/box/size", box.size)
    return element
