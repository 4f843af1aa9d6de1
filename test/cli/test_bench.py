import csv
import sys
from dataclasses import replace

import pytest
from matplotlib.image import imread

from garage_fleet.experiments import figures
from garage_fleet.experiments.generators import random_batch
from garage_fleet.experiments.results import means, run_figure
from garage_fleet.model.errors import NoPlanError
from garage_fleet.model.floor import Floor
from garage_fleet.planning.options import Options
from garage_fleet.planning.planners import PLANNERS, solve
from support.command_line import garage_fleet


@pytest.fixture(autouse=True)
def smaller_still(monkeypatch):
    tiny = replace(
        figures.QUICK,
        runs=1,
        sides=(5, 7),
        density_side=6,
        densities=(0.5, 1.0),
        traffic_steps=5,
        shuffle_sides=(6, 8),
    )
    monkeypatch.setattr(figures, "QUICK", tiny)


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_bench_writes_each_figure_as_a_plot_and_a_table_of_fresh_runs(tmp_path):
    pytest.importorskip("pulp")
    out = tmp_path / "new" / "folder"
    assert garage_fleet("bench", "--quick", "--out", out).exit_code == 0
    for number in (7, 8, 9, 10):
        assert imread(out / f"figure{number}.png").std() > 0
        assert rows_of(out / f"figure{number}.csv")

    batches = {(row["planner"], row["side"]): row for row in rows_of(out / "figure7.csv")}
    assert {planner for planner, _ in batches} == set(PLANNERS)
    plan = solve(random_batch(Floor.standard(7, 7), 0).problem(), "concat", Options())
    assert int(batches["concat", "7"]["makespan"]) == plan.makespan

    rows = rows_of(out / "figure10.csv")[-3:]
    moves = {row["shuffle"]: float(row["evacuation_moves_per_vehicle"]) for row in rows}
    assert max(moves["column"], moves["rubik"]) < moves["none"]


def test_without_pulp_bench_leaves_out_the_ilp_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pulp", None)
    result = garage_fleet("bench", "--quick", "--figure", 7, "--runs", 2, "--out", tmp_path)
    assert "Leaving out the ILP" in result.stderr
    assert "no proof" not in result.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"figure7.csv", "figure7.png"}
    rows = rows_of(tmp_path / "figure7.csv")
    assert {row["planner"] for row in rows} == set(PLANNERS) - {"ilp"}
    assert {row["seed"] for row in rows} == {"0", "1"}


def test_bench_warns_when_its_plot_holds_unproven_ilp_runs(tmp_path, monkeypatch):
    pytest.importorskip("pulp")
    hurried = replace(figures.QUICK, sides=(8,), largest_ilp_side=8, ilp_seconds=1e-6)
    monkeypatch.setattr(figures, "QUICK", hurried)
    result = garage_fleet("bench", "--quick", "--figure", 7, "--out", tmp_path)
    assert "1 of the ILP's runs found no proof" in result.stderr


def test_a_new_planner_is_drawn_without_a_style_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setitem(PLANNERS, "mine", PLANNERS["pcsmp"])
    monkeypatch.setattr(figures, "QUICK", replace(figures.QUICK, planners=["mine"]))
    assert garage_fleet("bench", "--quick", "--figure", 8, "--out", tmp_path).exit_code == 0
    assert {row["planner"] for row in rows_of(tmp_path / "figure8.csv")} == {"mine"}


def test_runs_without_a_plan_get_empty_rows_and_a_warning(tmp_path, monkeypatch):
    def give_up(*_):
        raise NoPlanError("too hard")

    monkeypatch.setitem(PLANNERS, "mine", give_up)
    monkeypatch.setattr(figures, "QUICK", replace(figures.QUICK, planners=["pcsmp", "mine"]))
    result = garage_fleet("bench", "--quick", "--figure", 8, "--out", tmp_path)
    assert "mine found no plan in 2 of its runs" in result.stderr
    assert [bool(row["makespan"]) for row in rows_of(tmp_path / "figure8.csv")] == [True, False] * 2


def test_a_folder_that_cannot_be_made_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    result = garage_fleet("bench", "--quick", "--out", tmp_path / "file" / "figures")
    assert result.exit_code == 2
    assert "choose another --out" in result.stderr


def test_an_interrupted_run_keeps_the_rows_so_far(tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    figure = figures.FIGURES["8"](figures.QUICK)
    trials = [*figure.trials[:2], figures.Trial("pcsmp", 1.0, 0, interrupt)]
    with pytest.raises(KeyboardInterrupt):
        run_figure(figure, trials, tmp_path / "table.csv")
    assert len(rows_of(tmp_path / "table.csv")) == 2


def test_a_point_is_the_mean_of_the_runs_that_have_the_measure():
    trial = figures.Trial("pcsmp", 8, 0, dict)
    results = [(trial, {"steps": 2}), (trial, {}), (trial, {"steps": None}), (trial, {"steps": 5})]
    assert means(results, "steps") == {"pcsmp": {8: 3.5}}
