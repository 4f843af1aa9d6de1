import json

import pytest

from support.command_line import figures, garage_fleet


@pytest.fixture
def batch(tmp_path):
    garage_fleet("generate", 5, "--seed", 3, "--out", tmp_path / "garage.yaml")
    return tmp_path / "garage.yaml"


def test_check_finds_the_metrics_that_plan_printed(batch, tmp_path):
    planned = figures(garage_fleet("plan", batch, "--out", tmp_path / "plan.json"))
    checked = figures(garage_fleet("check", batch, tmp_path / "plan.json"))
    assert checked.pop("valid") == "batch"
    assert set(checked) == {"makespan", "lower bound", "gap", "APRT", "ANM", "moves"}
    assert checked.items() <= planned.items()


def test_an_ilp_plan_says_that_it_is_optimal(batch, tmp_path):
    pytest.importorskip("pulp")
    result = garage_fleet("plan", batch, "--planner", "ilp", "--out", tmp_path / "plan.json")
    assert figures(result)["optimal"] == "yes"
    assert json.loads((tmp_path / "plan.json").read_text())["optimal"] is True


def test_no_plan_exits_with_1_and_keeps_the_old_file(tmp_path):
    garage, out = tmp_path / "garage.yaml", tmp_path / "plan.json"
    garage.write_text("{rows: 3, cols: 3, blocked: [[1, 1], [2, 0], [2, 2]], retrieve: [[2, 1]]}")
    out.write_text("old")
    assert garage_fleet("plan", garage, "--out", out).exit_code == 1
    assert out.read_text() == "old"


def test_a_plan_never_replaces_its_garage_file(batch, monkeypatch):
    before = batch.read_text()
    monkeypatch.chdir(batch.parent)
    result = garage_fleet("plan", batch, "--out", batch.name)
    assert result.exit_code == 2
    assert "would replace the garage file" in result.stderr
    assert batch.read_text() == before


@pytest.mark.parametrize(
    "option", ["--planner=best", "--time-limit=0", "--time-limit=nan", "--out=no/such/folder"]
)
def test_a_bad_option_exits_with_2(batch, option):
    result = garage_fleet("plan", batch, option)
    assert result.exit_code == 2
    assert option.partition("=")[0] in result.output


def test_a_vehicle_that_can_reach_no_spot_is_named(tmp_path):
    garage = tmp_path / "garage.yaml"
    garage.write_text("{rows: 3, cols: 3, blocked: [[1, 0], [1, 1], [1, 2]], park: [[0, 1]]}")
    result = garage_fleet("plan", garage)
    assert result.exit_code == 1
    assert "s1 on [0, 1] can reach no free spot; s1 carries car1" in result.stderr


def test_a_file_with_only_a_goal_is_pointed_to_shuffle(tmp_path):
    garage = tmp_path / "garage.yaml"
    garage.write_text("{rows: 4, cols: 4, parked: [[2, 1]], goal: [[3, 1]]}")
    assert "use `garage-fleet shuffle`" in garage_fleet("plan", garage).stderr
