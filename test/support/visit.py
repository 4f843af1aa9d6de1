"""`python -m support.visit N` has the garage that runs on this test host serve N requests."""

import sys

from garage_fleet.ros.client import connect
from support.processes import DEADLINE
from support.scenarios import serve_mixed

if __name__ == "__main__":
    count = int(sys.argv[1])
    with connect(timeout=DEADLINE) as client:
        serve_mixed(client, count, deadline=DEADLINE + 30 * count)
