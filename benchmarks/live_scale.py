"""How fast, and in how much memory, a simulated fleet runs over DDS. Linux only.

Twice as many requests as there are ports come at once. Speed is simulated seconds for each real
one, over the whole run and over its slowest five real seconds. Memory is the sum of the peak
resident sizes of all the garage's processes.
"""

import os
import re
import sys
import time
from contextlib import suppress
from pathlib import Path

from live_garage import live_garage

from garage_fleet.bringup.demo_drivers import DemoDrivers

WINDOW = 5.0


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(pid: int) -> float:
    """Count the process and its children."""
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kilobytes) / 1024 + sum(map(peak_megabytes, children(pid)))


def children(pid: int) -> list[int]:
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found


def measure(side: int) -> None:
    launched = time.monotonic()
    with live_garage(side, speed=20.0) as (client, supervisor):
        print(f"{(side - 2) ** 2} shuttles: ready in {time.monotonic() - launched:.1f} s")
        before = {name: cpu_seconds(pid) for name, pid in supervisor.pids.items()}
        drivers, clocks, most = DemoDrivers(client, 2 * (side - 2)), [], 0
        for status in client.statuses():
            clocks.append((time.monotonic(), status.time))
            most = max(most, sum(shuttle.state == "moving" for shuttle in status.shuttles))
            drivers.follow(status)
            if drivers.are_served:
                break
        real, simulated = (last - first for first, last in zip(clocks[0], clocks[-1], strict=True))
        slowest = min(
            (later - clock) / (then - now)
            for now, clock in clocks
            for then, later in clocks
            if then - now >= min(WINDOW, real)
        )
        cpu = (
            f"{name} {1000 * (cpu_seconds(pid) - before[name]) / simulated:.0f}"
            for name, pid in supervisor.pids.items()
        )
        print(f"  {len(drivers.requests)} requests in {simulated:.0f} s, up to {most} moving")
        print(f"  speed {simulated / real:.1f} times real time; at its slowest {slowest:.1f}")
        print(f"  CPU ms a simulated second: {', '.join(cpu)}")
        print(f"  memory {sum(map(peak_megabytes, supervisor.pids.values())):.0f} MB")
        print(f"  contacts {client.contacts().count}")


if __name__ == "__main__":
    for side in map(int, sys.argv[1:] or (12, 20)):
        measure(side)
