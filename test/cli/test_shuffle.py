import json

import pytest

from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.files.plan_check import match_tracks
from garage_fleet.model.files.plan_file import load_plan
from support.command_line import figures, garage_fleet


@pytest.fixture
def shuffle(tmp_path):
    def run(*flags, **content):
        (tmp_path / "garage.json").write_text(json.dumps({"rows": 5, "cols": 5, **content}))
        return garage_fleet("shuffle", tmp_path / "garage.json", "--out", tmp_path / "plan", *flags)

    return run


def ends(folder):
    tracks = match_tracks(load_garage(folder / "garage.json"), load_plan(folder / "plan"))
    return [track.end for track in tracks.values()]


def test_a_column_is_sorted_by_departure_with_empty_shuttles_at_the_back(shuffle, tmp_path):
    printed = figures(shuffle(parked=[[4, 2], [3, 2]], empty=[[2, 2]]))
    checked = figures(garage_fleet("check", tmp_path / "garage.json", tmp_path / "plan"))
    assert printed["method"] == "column"
    assert (printed["makespan"], printed["moves"]) == (checked["makespan"], checked["moves"])
    assert ends(tmp_path) == [(2, 2), (3, 2), (4, 2)]


def test_a_goal_is_reached_with_rubik(shuffle, tmp_path):
    printed = figures(shuffle(parked=[[2, 1], [4, 3]], goal=[[4, 3], [3, 1]]))
    assert printed["method"] == "rubik"
    assert ends(tmp_path) == [(4, 3), (3, 1)]


def test_without_a_goal_rubik_sorts_across_columns(shuffle, tmp_path):
    figures(shuffle("--method", "rubik", parked=[[4, 3], [2, 1]]))
    assert ends(tmp_path) == [(2, 1), (4, 3)]


@pytest.mark.parametrize("parked", [[], [[2, 1], [3, 1]]])
def test_a_garage_in_order_gives_an_empty_plan(shuffle, tmp_path, parked):
    assert "in order already" in shuffle(parked=parked).stderr
    assert not load_plan(tmp_path / "plan").tracks


def test_pillars_that_defeat_the_method_exit_with_1(shuffle, tmp_path):
    result = shuffle(parked=[[4, 2], [2, 2]], blocked=[[3, 1], [3, 3]])
    assert result.exit_code == 1
    assert "pillar or closed cell at [3, 1] and [3, 3]" in result.stderr
    assert not (tmp_path / "plan").exists()


@pytest.mark.parametrize(
    ("content", "way_out"),
    [({"park": [[0, 1]]}, "take `park`"), ({"goal": [[3, 3]]}, "use the method `rubik`")],
)
def test_what_the_column_shuffle_would_ignore_is_refused(shuffle, content, way_out):
    result = shuffle("--method", "column", parked=[[2, 1]], **content)
    assert result.exit_code == 2
    assert way_out in result.stderr
