"""The world for the newer Gazebo, as text. test/launch_files/ drives it where that Gazebo is."""

import math
from itertools import product
from xml.etree.ElementTree import fromstring, parse

import pytest
import yaml
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

from garage_fleet.cli.main import main
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.sim.gazebo.stock import Release, StockWorld
from support.gazebo import TABLE_TOP

GARAGE = Garage(
    Floor.standard(5, 6).without([(3, 2)]),
    parked=(Placement("ground", (2, 1), "B-XY <1>"),),
    empty=(Placement("wall", (4, 3)),),
)


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def extent(collision):
    (x, y, *_), (width, length, _) = numbers(collision, "pose"), numbers(collision, ".//size")
    return pytest.approx((x - width / 2, x + width / 2, y - length / 2, y + length / 2))


def test_each_shuttle_stands_on_its_cell_with_its_footprint_and_a_mass():
    model = fromstring(StockWorld(GARAGE).sdf()).find("world/model[@name='wall']")
    assert numbers(model, "pose") == pytest.approx([3 * 2.6, -4 * 5.6, 0, 0, 0, 0])
    assert extent(model.find("link/collision[@name='hull']")) == (-1.15, 1.15, -2.65, 2.65)
    assert 1000 < numbers(model, "link/inertial/mass")[0] < 4000


def test_only_a_loaded_shuttle_shows_a_car():
    world = fromstring(StockWorld(GARAGE).sdf()).find("world")
    for shuttle, transparency in (("ground", "0"), ("wall", "1")):
        parts = world.findall(f"model[@name='{shuttle}']/link/visual/transparency")
        assert {part.text for part in parts} == {transparency}


def test_a_pillar_fills_its_cell_and_the_wall_stands_on_the_floors_edge():
    world = fromstring(StockWorld(GARAGE).sdf())
    (pillar,) = world.findall(".//link[@name='pillar']/collision")
    assert extent(pillar) == (1.5 * 2.6, 2.5 * 2.6, -3.5 * 5.6, -2.5 * 5.6)
    right = world.find(".//link[@name='wall']/collision[@name='right']")
    assert extent(right) == (5.5 * 2.6, 5.5 * 2.6 + 0.325, -4.5 * 5.6, 0.5 * 5.6)


@pytest.mark.parametrize("garage", [GARAGE, Garage(Floor.standard(2, 3), TABLE_TOP)])
def test_no_two_siblings_share_a_name_and_no_box_is_flat(garage):
    world = fromstring(StockWorld(garage).sdf())
    for parent in world.iter():
        names = [child.get("name") for child in parent if child.get("name")]
        assert len(names) == len(set(names))
    assert all(min(numbers(box, "size")) > 0 for box in world.iter("box"))


@pytest.mark.parametrize(
    ("release", "library", "name"),
    [
        (Release.HARMONIC, "gz-sim-{}-system", "gz::sim::systems::{}"),
        (Release.FORTRESS, "ignition-gazebo-{}-system", "ignition::gazebo::systems::{}"),
    ],
)
def test_the_world_needs_only_stock_systems_and_downloads_nothing(release, library, name):
    text = StockWorld(GARAGE, release=release).sdf()
    stock = {
        "physics": "Physics",
        "contact": "Contact",
        "scene-broadcaster": "SceneBroadcaster",
        "velocity-control": "VelocityControl",
        "odometry-publisher": "OdometryPublisher",
    }
    world = fromstring(text).find("world")
    gui = world.find("gui")
    assert {p.get("filename") for p in gui.iter("plugin")} == {
        "MinimalScene",
        "GzSceneManager",
        "InteractiveViewControl",
        "WorldControl",
        "WorldStats",
    }
    world.remove(gui)
    used = {(p.get("filename"), p.get("name")) for p in world.iter("plugin")}
    assert used == {(library.format(a), name.format(b)) for a, b in stock.items()}
    assert "://" not in text


@pytest.mark.parametrize("geometry", [TABLE_TOP, GARAGE.geometry], ids=["table-top", "full size"])
@pytest.mark.parametrize(("rows", "cols"), [(4, 4), (12, 12), (30, 5), (5, 30)])
def test_the_window_opens_on_the_whole_floor_and_not_from_afar(geometry, rows, cols):
    world = fromstring(StockWorld(Garage(Floor.standard(rows, cols), geometry)).sdf())
    view = world.find("world/gui/plugin[@filename='MinimalScene']")
    x, y, z, *angles = numbers(view, "camera_pose")
    edge = math.tan(math.radians(numbers(view, "horizontal_fov")[0]) / 2)
    corners = map(geometry.centre, product((-0.5, rows - 0.5), (-0.5, cols - 0.5)))
    to_camera = Rotation.from_euler("xyz", angles).inv()
    ahead, left, up = to_camera.apply([(at.x - x, at.y - y, -z) for at in corners]).T
    assert min(ahead) > 0
    assert 0.4 < max(*abs(left / ahead), *abs(up / ahead) * 4 / 3) / edge < 1


@pytest.mark.parametrize(
    ("script", "installed"),
    [('test "$*" = "sim --versions"', True), ("echo no such command; exit 255", False)],
)
def test_a_release_is_installed_only_if_its_program_has_a_simulator(
    tmp_path, monkeypatch, script, installed
):
    (tmp_path / "gz").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "gz").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert Release.HARMONIC.is_installed() == installed
    assert not Release.FORTRESS.is_installed()


def test_the_bridge_carries_just_the_worlds_topics_and_only_commands_go_in():
    stock = StockWorld(GARAGE, "level/two")
    world = fromstring(stock.sdf()).find("world")
    topics = {element.text for tag in ("topic", "odom_topic") for element in world.iter(tag)}
    entries = stock.bridge()
    assert {e["gz_topic_name"] for e in entries} == {*topics, f"/world/{world.get('name')}/clock"}
    inward = {e["ros_topic_name"] for e in entries if e["direction"] != "GZ_TO_ROS"}
    assert inward == {"/level/two/ground/wheels", "/level/two/wall/wheels"}


def test_garages_in_two_namespaces_share_no_topic():
    a, b = (StockWorld(GARAGE, namespace).bridge() for namespace in ("/a", "/"))
    for side in ("ros_topic_name", "gz_topic_name"):
        assert not {entry[side] for entry in a} & {entry[side] for entry in b}


def test_the_command_writes_a_world_and_its_bridge(tmp_path):
    result = CliRunner().invoke(main, ["world", "testbed", "--out", str(tmp_path / "new")])
    world, bridge = result.output.splitlines()
    assert len(parse(world).findall("world/model")) == 16 + 1
    assert bridge == str(tmp_path / "new/bridge.yaml")
    assert len(yaml.safe_load((tmp_path / "new/bridge.yaml").read_text())) == 2 * 16 + 2


@pytest.mark.parametrize(
    ("folder", "namespace", "complaint"),
    [("new", "my garage", "'my garage' is no namespace"), ("file/new", "/g", "another directory")],
)
def test_the_command_refuses_bad_input_and_writes_nothing(tmp_path, folder, namespace, complaint):
    (tmp_path / "file").touch()
    arguments = ["world", "testbed", "--out", str(tmp_path / folder), "--namespace", namespace]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2
    assert complaint in result.output
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
