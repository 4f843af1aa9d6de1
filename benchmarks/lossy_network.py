"""Eight executors, each in a network namespace of its own, under 10% packet loss. It needs root.

It fails if a request is not served, or anything touches.
"""

import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.hosts import why_no_hosts
from support.lossy_garage import serve_under_loss
from support.rig import GEOMETRIES

REQUESTS = 12


def main() -> None:
    if reason := why_no_hosts():
        raise SystemExit(reason)
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        packets = serve_under_loss(Path(folder), GEOMETRIES["testbed holonomic"], requests=REQUESTS)
    arrived, dropped = map(sum, zip(*packets, strict=True))
    print(
        f"{REQUESTS} requests served with no contact, in {time.monotonic() - started:.0f} s from "
        f"the start; {dropped} of {arrived} packets ({dropped / arrived:.1%}) were dropped"
    )


if __name__ == "__main__":
    main()
