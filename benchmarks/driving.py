"""How fast shuttles drive, in simulated time: convoys against one shuttle, runs against the limits.

Each executor gets the others' progress late, as it would on its own robot. Flawed bases have 100 ms
of lag, 5% slip and noisy poses; their figures are the mean of five seeds.
"""

import sys
from pathlib import Path
from statistics import mean
from typing import Any

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from garage_fleet.model.geometry import Geometry
from support.rig import GEOMETRIES, convoy, fastest, real_flaws


def seconds(geometry: Geometry, size: int, letter: str, moves: int, **options: Any) -> float:
    """Return the time of a straight run, after a first move has turned the shuttles that way."""
    rig = convoy(geometry, size, letter, **options)
    rig.finish()
    for shuttle in rig.groups:
        rig.release(shuttle, letter * moves)
    taken = rig.finish()
    if rig.faults or rig.bases.contacts:
        raise SystemExit(f"faults: {rig.faults}, contacts: {rig.bases.contacts}")
    return float(taken)


def figures(geometry: Geometry, letter: str, trials: list[dict[str, Any]]) -> str:
    one, five, eight = (
        mean(seconds(geometry, size, letter, moves, **options) for options in trials)
        for size, moves in ((1, 1), (1, 5), (8, 1))
    )
    runs = one / fastest(geometry, letter, 1), five / fastest(geometry, letter, 5)
    return f"{eight / one:11.2f}{runs[0]:10.2f}{runs[1]:11.2f}"


def main() -> None:
    print(f"{'':40}convoy of 8  run of 1   run of 5")
    for name, geometry in GEOMETRIES.items():
        flawed = [
            {"flaws": real_flaws(geometry), "own_odometry": True, "seed": n} for n in range(5)
        ]
        for letter, way in (("R", "row"), ("D", "column")):
            for bases, trials in (("ideal", [{}]), ("flawed", flawed)):
                print(f"{name:24}{way:8}{bases:8}{figures(geometry, letter, trials)}", flush=True)


if __name__ == "__main__":
    main()
