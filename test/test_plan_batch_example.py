import runpy
from pathlib import Path

from garage_fleet.model.files.plan_check import audit
from garage_fleet.model.files.plan_file import parse_plan


def test_the_example_prints_a_valid_plan(capsys):
    names = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "plan_batch.py"))
    printed = capsys.readouterr().out
    assert "B-XY 123 rides s8 to P3" in printed
    assert audit(names["garage"], parse_plan(printed[printed.index("{") :])) == names["metrics"]
