"""Use the planners as a library, without ROS: python examples/plan_batch.py"""

from garage_fleet.api import Options, measure, parse_garage, solve
from garage_fleet.model.plan_file import dump_tracks, tracks_of

# load_garage(path) reads the same from a file.
garage = parse_garage("""
rows: 5
cols: 5
parked: [[2, 1], [2, 2], [2, 3], [3, 1], [3, 2], [3, 3]]
park: [P1]
retrieve:
  - {from: [4, 2], port: P3, vehicle: B-XY 123}
  - {from: [4, 3], vehicle: M-AB 77}
""")
problem = garage.problem()

for planner in ("concat", "pcsmp"):
    # solve returns a validated plan, or raises NoPlanError.
    plan = solve(problem, planner, Options(seed=0))
    metrics = measure(problem, plan)
    print(
        f"{planner}: {metrics.makespan} steps (bound {metrics.lower_bound}), {metrics.moves} moves"
    )

for vehicle, (shuttle, port) in plan.assignments.items():
    print(f"{vehicle} rides {shuttle} to {garage.floor.port_names[port]}")

# The plan file, for `garage-fleet check` and `garage-fleet render`.
print(dump_tracks(tracks_of(problem.shuttles, plan)), end="")
