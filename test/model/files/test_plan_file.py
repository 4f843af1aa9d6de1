import json

import pytest

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.plan_file import (
    PlanFile,
    Track,
    load_plan,
    parse_plan,
    save_plan,
    save_tracks,
)
from garage_fleet.model.floor import Direction
from garage_fleet.model.plan import Move, Plan


def test_a_plan_is_saved_as_a_letter_a_step_without_those_who_stay(tmp_path):
    moves = [Move(2, "a", Direction.UP), Move(3, "a", Direction.UP), Move(5, "a", Direction.LEFT)]
    save_plan(tmp_path / "plan", {"a": (4, 2), "b": (5, 2)}, Plan(moves, optimal=False))
    assert json.loads((tmp_path / "plan").read_text()) == {
        "version": 1,
        "optimal": False,
        "vehicles": [{"start": [4, 2], "moves": "..UU.L"}],
    }
    [track] = load_plan(tmp_path / "plan").tracks
    assert list(track.timed_moves("a")) == moves


@pytest.mark.parametrize("tracks", [(), (Track((0, 1), "DD.UU", 0, (0, 1), 3), Track((2, 2)))])
def test_saved_tracks_read_back_the_same(tracks, tmp_path):
    save_tracks(tmp_path / "trace", tracks)
    assert load_plan(tmp_path / "trace") == PlanFile(tracks)


def test_a_plan_is_read_as_people_save_it(tmp_path):
    text = '{" Vehicles":\r\n\t[{"START": ["4", 2.0], "moves": " ..uU", "port": null}]}'
    (tmp_path / "plan").write_text(text, encoding="utf-16")
    assert load_plan(tmp_path / "plan") == PlanFile((Track((4, 2), "..UU"),))


REFUSED = {
    '{"vehicles": [': "line 1, column 15: this is not JSON",
    "[]": "expected a mapping with the keys vehicles",
    '{"version": 2, "levels": []}': "version: the file has format 2",
    '{"vehicles": [], "optimal": 1}': "optimal: '1' is unknown",
    '{"vehicles": [{"start": [2, 1], "move": "U"}]}': "vehicles[0]: unknown key 'move'; did you",
    '{"vehicles": [{"start": [2, 1], "moves": "UN"}]}': "vehicles[0].moves: 'N' at step 1",
    '{"vehicles": [{"start": [2, 1], "appears": -1}]}': "vehicles[0].appears: expected a whole",
    '{"vehicles": [{"start": [2, 1], "port": [0, 1]}]}': "vehicles[0]: a retrieved vehicle has",
}


@pytest.mark.parametrize("text", REFUSED)
def test_a_refusal_names_the_file_the_place_and_the_cause(text):
    with pytest.raises(InputError) as refusal:
        parse_plan(text, "p.json")
    assert str(refusal.value).startswith(f"p.json: {REFUSED[text]}")


def test_a_plan_that_could_not_be_read_back_is_not_written(tmp_path):
    with pytest.raises(InputError, match=r"not written: .* limit of 25,000,000 moves"):
        save_tracks(tmp_path / "plan", [Track((2, 1), "UD" * 13_000_000)])
    assert not list(tmp_path.iterdir())
