import pytest
from click.testing import CliRunner

from garage_fleet.cli.check import check
from garage_fleet.cli.simulate import simulate

TRAFFIC = ["--steps", "30", "--park-rate", "0.2", "--retrieve-rate", "0.2"]


@pytest.fixture
def garage(tmp_path):
    path = tmp_path / "garage.yaml"
    path.write_text("{rows: 5, cols: 5, parked: [[4, 2], [3, 2], [2, 2]], empty: [[2, 1]]}")
    return str(path)


@pytest.mark.parametrize("flags", [TRAFFIC, ["--evacuate"]])
def test_trace_passes_the_check(garage, tmp_path, flags):
    trace = str(tmp_path / "trace.json")
    result = CliRunner().invoke(simulate, [garage, *flags, "--out", trace])
    assert "mean retrieval" in result.output
    assert CliRunner().invoke(check, [garage, trace]).exit_code == 0


@pytest.mark.parametrize(
    "flags",
    [[], TRAFFIC[:4], [*TRAFFIC, "--evacuate"], [*TRAFFIC[:5], "1.5"], [*TRAFFIC[:5], "nan"]],
)
def test_missing_mixed_or_impossible_traffic_is_bad_input(garage, flags):
    result = CliRunner().invoke(simulate, [garage, *flags])
    assert result.exit_code == 2
    assert "--retrieve-rate" in result.output
