"""Writes a garage as a Gazebo world, in which the world's frame is `map`.

A world is complete in itself: it includes no model, so Gazebo downloads nothing.
"""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose
from garage_fleet.sim.gazebo.scenery import scenery
from garage_fleet.sim.gazebo.sdf import add, add_values

PHYSICS_STEP = 0.01
"""Seconds."""

BACKGROUND = (0.85, 0.88, 0.92, 1)


def world(name: str, garage: Garage, shuttles: Iterable[Element], *, real_time: bool) -> Element:
    """Return what the worlds of every Gazebo have in common."""
    element = Element("world", name=name)
    add_values(
        add(element, "physics", type="ode"),
        max_step_size=PHYSICS_STEP,
        real_time_factor=1,
        real_time_update_rate=1 / PHYSICS_STEP if real_time else 0,
    )
    add_values(
        add(element, "scene"),
        ambient=(0.55, 0.55, 0.55, 1),
        background=BACKGROUND,
        shadows="false",
        grid="false",
        origin_visual="false",
    )
    sun = add(element, "light", name="the-sun", type="directional")
    add_values(sun, diffuse=(0.7, 0.7, 0.7, 1), direction=(0.3, 0.5, -0.8))
    add(sun, "pose", (0, 0, 1000, 0, 0, 0))  # Viewers draw a marker there.
    element.append(scenery(garage))
    element.extend(shuttles)
    return element


def starting_poses(garage: Garage) -> dict[str, Pose]:
    return {placed.shuttle: garage.geometry.centre(placed.cell) for placed in garage.fleet()}


def overview(garage: Garage) -> tuple[float, ...]:
    """Return the pose of a camera that sees the whole floor from its right, the ports in view."""
    corner = garage.geometry.centre((garage.floor.rows - 1, garage.floor.cols - 1))
    reach = 1.25 * math.hypot(corner.x, corner.y) + 2 * min(garage.geometry.pitch)
    down, heading = math.radians(42), math.radians(165)
    back = reach * math.cos(down)
    x, y = corner.x / 2 - back * math.cos(heading), corner.y / 2 - back * math.sin(heading)
    return x, y, reach * math.sin(down), 0, down, heading
