"""Estimates the work of a simulation, so that one that would take hours is refused at once.

A unit is roughly a microsecond of one core. The factors are fitted to random garages, within a
factor of about three. The estimate leaves out the time that `--time-limit` grants, and the time in
the solver of the integer linear program (ILP).
"""

from bisect import bisect_right
from dataclasses import replace

from garage_fleet.experiments.traffic import Traffic
from garage_fleet.model.errors import InputError
from garage_fleet.model.files.garage_size import Outline
from garage_fleet.model.limits import MAX_SIMULATION_WORK
from garage_fleet.planning.csmp.online import APPENDERS

_LIMIT = f"the limit of {MAX_SIMULATION_WORK:,} units of work, which is some minutes"


def check_traffic(outline: Outline, traffic: Traffic, planner: str) -> None:
    """Raise InputError if the run exceeds the limit. It says how many steps would fit."""

    def work(steps: int) -> int:
        return round(traffic_work(outline, replace(traffic, steps=steps), planner))

    if work(traffic.steps) > MAX_SIMULATION_WORK:
        most = bisect_right(range(traffic.steps), MAX_SIMULATION_WORK, key=work) - 1
        fewer = f"at most --steps {most}, " if most > 0 else ""
        raise InputError(
            f"on this floor, --steps {traffic.steps} passes {_LIMIT}; "
            f"use {fewer}lower rates, or a smaller floor"
        )


def check_evacuation(outline: Outline, planner: str) -> None:
    if evacuation_work(outline, planner) > MAX_SIMULATION_WORK:
        other = "" if planner in APPENDERS else "--planner pcsmp, "
        raise InputError(
            f"evacuating {outline.count('parked'):,} vehicles with {planner} passes {_LIMIT}; "
            f"use {other}fewer vehicles, or a smaller floor"
        )


def traffic_work(outline: Outline, traffic: Traffic, planner: str) -> float:
    floor, steps = outline.floor, max(traffic.steps, 1)
    ports, spots, shuttles = len(floor.ports), floor.spot_count, outline.count("parked", "empty")
    # A port is busy until its vehicle arrives. Also, only parked vehicles can leave, and only as
    # many can come as there are free spots.
    trip = (floor.rows + floor.cols) / 2
    arrivals = traffic.steps * ports * traffic.park_rate
    retrievals = traffic.steps * ports * traffic.retrieve_rate
    retrievals = min(retrievals, ports * (1 + steps / trip), outline.count("parked") + arrivals)
    arrivals = min(arrivals, max(spots - shuttles, 0) + retrievals)
    shuttles = round(min(shuttles + arrivals, spots))
    tasks = min(ports, retrievals * min(trip / steps, 1) + arrivals / steps)
    planning = min(steps, arrivals + retrievals) * _plan_work(outline, planner, shuttles, tasks)
    # A trace has a letter for each vehicle and step, so this also bounds its file.
    return planning + steps * (3 + ports / 2 + shuttles / 3)


def evacuation_work(outline: Outline, planner: str) -> float:
    vehicles, ports = outline.count("parked"), len(outline.floor.ports)
    on_average = outline.count("empty") + vehicles // 3
    plans = max(vehicles - ports, 0) + 1
    return plans * _plan_work(outline, planner, on_average, min(vehicles, ports))


def _plan_work(outline: Outline, planner: str, shuttles: int, tasks: float) -> float:
    """Estimate one plan: it visits every cell, and each task's work grows with the fleet."""
    floor = outline.floor
    crowd = shuttles + 4 * (floor.rows + floor.cols)
    least, per_shuttle = (200, 0.2) if planner in APPENDERS else (5000, 2.0)
    return least + floor.rows * floor.cols + 3 * shuttles + max(tasks, 1) * crowd * per_shuttle
