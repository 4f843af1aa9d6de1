import pytest

from support.command_line import figures, garage_fleet

TRAFFIC = ["--steps", "30", "--park-rate", "0.2", "--retrieve-rate", "0.2"]


@pytest.fixture
def garage(tmp_path):
    path = tmp_path / "garage.yaml"
    path.write_text("{rows: 5, cols: 5, parked: [[4, 2], [3, 2], [2, 2]], empty: [[2, 1]]}")
    return path


@pytest.mark.parametrize("flags", [TRAFFIC, ["--evacuate"]])
def test_check_finds_the_metrics_that_simulate_printed(garage, tmp_path, flags):
    trace = tmp_path / "trace.json"
    printed = figures(garage_fleet("simulate", garage, *flags, "--out", trace))
    checked = figures(garage_fleet("check", garage, trace))
    assert (printed.pop("planner"), checked.pop("valid")) == ("wave", "trace")
    assert "mean retrieval" in printed
    assert printed == checked


def test_there_is_no_parking_time_when_nothing_parked(garage):
    printed = figures(garage_fleet("simulate", garage, "--evacuate"))
    assert printed["parked"] == "0"
    assert not [name for name in printed if "parking" in name]


@pytest.mark.parametrize(
    "flags",
    [[], TRAFFIC[:4], [*TRAFFIC, "--evacuate"], [*TRAFFIC[:5], "1.5"], [*TRAFFIC[:5], "nan"]],
)
def test_missing_mixed_or_impossible_traffic_is_bad_input(garage, flags):
    result = garage_fleet("simulate", garage, *flags)
    assert result.exit_code == 2
    assert "--retrieve-rate" in result.output


@pytest.mark.parametrize("planner", ["concat", "pcsmp", "wave"])
def test_a_trapped_vehicle_is_named_as_in_the_file(garage, planner):
    walled_in = "blocked: [[2, 2], [3, 1], [3, 3]], parked: [{at: [3, 2], vehicle: B-XY 1}]"
    garage.write_text(f"{{rows: 4, cols: 5, {walled_in}}}")
    result = garage_fleet("simulate", garage, "--evacuate", "--planner", planner)
    assert result.exit_code == 1
    assert "s1 is trapped" in result.stderr
    assert "s1 carries B-XY 1" in result.stderr
