import math
from xml.etree import ElementTree

import pytest
from PIL import Image, ImageColor

from garage_fleet.experiments.animation import scene
from garage_fleet.model.files.plan_file import Track, save_tracks
from support.command_line import garage_fleet

TRACE = [Track((2, 1), ".UU", port=(0, 1), requested=1), Track((0, 2), "DD", appears=2)]


@pytest.fixture
def render(tmp_path):
    def run(tracks, *options):
        (tmp_path / "garage.yaml").write_text("{rows: 3, cols: 4, parked: [[2, 1]]}")
        save_tracks(tmp_path / "plan.json", tracks)
        return garage_fleet("render", tmp_path / "garage.yaml", tmp_path / "plan.json", *options)

    return run


def colour_at(gif, frame, row, col):
    """Return the scene's colour that is nearest to that in a cell, beside its label."""
    gif.seek(frame)
    pixel = gif.convert("RGB").getpixel((col * 64 + 32, row * 64 + 14))
    colours = scene.SPOT, scene.PORT, scene.PARKED, scene.LEAVING, scene.PARKING, scene.LANE
    return min(colours, key=lambda colour: math.dist(pixel, ImageColor.getrgb(colour)))


def test_a_gif_shows_vehicles_being_requested_leaving_and_arriving(render, tmp_path):
    assert render(TRACE, "--speed", 20).exit_code == 0  # A frame a step.
    with Image.open(tmp_path / "plan.gif") as gif:
        spot = [colour_at(gif, frame, 2, 1) for frame in range(gif.n_frames)]
        assert spot == [scene.PARKED, scene.LEAVING, scene.SPOT, scene.SPOT, scene.SPOT]
        assert [colour_at(gif, frame, 0, 1) for frame in (3, 4)] == [scene.LEAVING, scene.PORT]
        assert [colour_at(gif, frame, 0, 2) for frame in (1, 2)] == [scene.PORT, scene.PARKING]
        assert colour_at(gif, 4, 2, 2) == scene.PARKING


def test_an_svg_moves_each_vehicle_through_its_turning_points(render, tmp_path):
    render(TRACE, "--speed", 4, "--out", tmp_path / "plan.svg")
    motions = ElementTree.parse(tmp_path / "plan.svg").findall(".//{*}animateTransform")
    assert [(m.get("dur"), m.get("keyTimes"), m.get("values")) for m in motions] == [
        ("2.000s", "0;0.125;0.375;1", "100 200;100 200;100 0;100 0"),
        ("2.000s", "0;0.25;0.5;1", "200 0;200 0;200 200;200 200"),
    ]


@pytest.mark.parametrize("name", ["still.gif", "still.svg"])
def test_a_plan_without_moves_is_a_still_picture(render, name, tmp_path):
    assert render([], "--out", tmp_path / name).exit_code == 0
    assert (tmp_path / name).stat().st_size > 0


def test_an_invalid_plan_is_drawn_with_a_warning(render, tmp_path):
    assert "s1 leaves the floor" in render([Track((2, 1), "D")], "--speed", 10).output
    assert (tmp_path / "plan.gif").exists()


def test_a_vehicle_far_off_the_floor_is_left_out_of_the_picture(render):
    result = render([Track((10**9, 1), "U", appears=0)], "--speed", 10)
    assert result.exit_code == 0
    assert "no free port" in result.stderr


def test_an_animation_never_replaces_its_plan(tmp_path):
    plan = tmp_path / "plan.gif"
    plan.write_text('{"vehicles": []}')
    result = garage_fleet("render", "testbed", plan)
    assert result.exit_code == 2
    assert "would replace the plan" in result.stderr
    assert plan.read_text() == '{"vehicles": []}'


def test_an_unknown_format_exits_with_2(render, tmp_path):
    assert render(TRACE, "--out", tmp_path / "plan.avi").exit_code == 2


def test_the_plan_of_another_garage_is_refused_by_name(render):
    result = render([Track((2, 2), "U")])
    assert result.exit_code == 1
    assert "plan.json: vehicles[0] starts on [2, 2]" in result.stderr
