import pytest

from support.command_line import figures, garage_fleet


@pytest.mark.parametrize(
    ("moves", "status", "cause"),
    [("D", 1, "step 0: s5 meets s11 on [3, 2]"), ("X", 2, "vehicles[0].moves: 'X'")],
)
def test_a_collision_exits_with_1_and_a_bad_file_with_2(moves, status, cause, tmp_path):
    (tmp_path / "p.json").write_text(f'{{"vehicles": [{{"start": [2, 2], "moves": "{moves}"}}]}}')
    result = garage_fleet("check", "testbed", tmp_path / "p.json")
    assert result.exit_code == status
    assert f"p.json: {cause}" in result.output


def test_a_trace_from_simulate_is_valid(tmp_path):
    garage_fleet("simulate", "testbed", "--evacuate", "--out", tmp_path / "trace.json")
    checked = figures(garage_fleet("check", "testbed", tmp_path / "trace.json"))
    assert (checked["valid"], checked["retrieved"], checked["parked"]) == ("trace", "12", "0")


def test_a_plan_without_a_batch_is_a_shuffle(tmp_path):
    (tmp_path / "p.json").write_text('{"vehicles": [{"start": [2, 2], "moves": "R.L..R"}]}')
    assert figures(garage_fleet("check", "testbed", tmp_path / "p.json")) == {
        "valid": "shuffle",
        "makespan": "6 steps",
        "moves": "3",
        "moves per vehicle": "0.25",
    }
