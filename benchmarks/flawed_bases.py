"""The testbed's shuttles on the wall clock, against bases with lag, slip and noise, over DDS.

Each executor has its own process, and the executor of a convoy's follower is killed while it
drives. The run fails on any collision. The worst stop is the largest true distance from a cell's
centre at the end.
"""

import sys
import tempfile
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.rig import GEOMETRIES
from support.trials import drive_flawed_bases

REQUESTS = 5


def main() -> None:
    folder = Path(tempfile.mkdtemp(prefix="garage_bases_"))
    print(f"The journals and the nodes' logs are in {folder}")
    for name in ("testbed holonomic", "testbed differential"):
        for own_odometry, poses in ((False, "odometry in map"), (True, "map poses")):
            geometry, run = GEOMETRIES[name], f"{name}, {poses}"
            with redirect_stdout(StringIO()):
                worst = drive_flawed_bases(
                    folder / run, geometry, own_odometry=own_odometry, requests=REQUESTS
                )
            print(
                f"{run}: {REQUESTS} requests, no contact, worst stop {worst * 1e3:.1f} mm "
                f"(tolerance {geometry.tolerance * 1e3:.1f} mm)",
                flush=True,
            )


if __name__ == "__main__":
    main()
