"""The newer Gazebo's window, opened on the whole floor.

The default camera is 6 m high, which is too far for a table-top floor and too near for a full-size
one. A world can move that camera only by listing every plugin of the window.
"""

from xml.etree.ElementTree import Element

from garage_fleet.model.garage import Garage
from garage_fleet.sim.gazebo.sdf import add, add_values
from garage_fleet.sim.gazebo.world import BACKGROUND, overview

_VIEW = "view"
_FIELD_OF_VIEW = 60  # Degrees, as in Classic, so that one pose of the camera suits both.
_TYPES = {bool: "bool", int: "double", str: "string"}


def window(garage: Garage, project: str) -> Element:
    """Return the world's <gui>. `project` is "gz", or "ignition" for Fortress."""
    gui = Element("gui")

    def add_plugin(filename: str, name: str, **properties: bool | int | str) -> Element:
        plugin = add(gui, "plugin", filename=filename, name=name)
        layout = add(plugin, f"{project}-gui")
        add(layout, "title", name)
        for key, value in {"showTitleBar": False, **properties}.items():
            add(layout, "property", str(value).lower(), key=key, type=_TYPES[type(value)])
        return plugin

    def add_overlay(filename: str, side: str, *, width: int, height: int) -> Element:
        plugin = add_plugin(filename, filename, state="floating", z=1, width=width, height=height)
        anchors = add(plugin[0], "anchors", target=_VIEW)
        for edge in (side, "bottom"):
            add(anchors, "line", own=edge, target=edge)
        return plugin

    view = add_plugin("MinimalScene", _VIEW, state="docked")
    add_values(view, engine="ogre2", scene="scene", background_color=BACKGROUND)
    add_values(view, camera_pose=overview(garage), horizontal_fov=_FIELD_OF_VIEW)
    # These have no panel to show: one draws the world, and one follows the mouse.
    for filename in ("GzSceneManager", "InteractiveViewControl"):
        add_plugin(filename, filename, state="floating", resizable=False, width=5, height=5)
    control = add_overlay("WorldControl", "left", width=170, height=72)
    add_values(control, play_pause="true", step="true", start_paused="true", use_event="true")
    statistics = add_overlay("WorldStats", "right", width=290, height=110)
    add_values(statistics, sim_time="true", real_time="true", real_time_factor="true")
    return gui
