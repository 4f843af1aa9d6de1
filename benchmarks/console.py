"""What the console costs with 324 shuttles, and whether a stalled page holds it up. Linux only.

    python benchmarks/console.py [SPEED]

The garage serves 36 requests at once. A page here is a WebSocket that asks for the next frame as
soon as it has one. No browser asks more often, and five real browsers would take processor time
from the garage. The stalled page keeps asking for frames and reads none, so that its socket fills
up.
"""

import asyncio
import subprocess
import sys
import threading
import time
from itertools import pairwise

import aiohttp
from live_garage import live_garage
from live_scale import cpu_seconds, peak_megabytes

from garage_fleet.bringup.demo_drivers import DemoDrivers
from garage_fleet.bringup.node_supervisor import NodeSpec
from garage_fleet.console.ros.diagnostics import DIAGNOSTICS
from garage_fleet.console.ros.markers import MARKERS
from garage_fleet.ros.client import Client

SECONDS = 20.0


async def watch(session: aiohttp.ClientSession, feed: str) -> list[float]:
    """Return when each frame came."""
    times, end = [], time.monotonic() + SECONDS
    async with session.ws_connect(feed) as page:
        while time.monotonic() < end:
            await page.send_str("next")
            await page.receive_str()
            times.append(time.monotonic())
    return times


async def measure(name: str, client: Client, pid: int, pages: int, stalled: bool = False) -> None:
    feed = f"{client.console_address()}api/feed"
    async with aiohttp.ClientSession() as session:
        if stalled:
            page = await session.ws_connect(feed)
            for _ in range(10_000):
                await page.send_str("next")
            await asyncio.sleep(SECONDS)
        first, began, used = client.status(), time.monotonic(), cpu_seconds(pid)
        watching = (watch(session, feed) for _ in range(pages))
        _, *frames = await asyncio.gather(asyncio.sleep(SECONDS), *watching)
        last, took = client.status(), time.monotonic() - began
        share = (cpu_seconds(pid) - used) / took
    busy = sum(shuttle.state in ("moving", "waiting") for shuttle in last.shuttles)
    print(f"{name}: {share:.1%} of a core")
    print(f"  garage at {(last.time - first.time) / took:.2f} times real time, {busy} under way")
    if frames:
        pause = max(later - sooner for times in frames for sooner, later in pairwise(times))
        rate = min(map(len, frames)) / took
        print(f"  each page {rate:.1f} frames a second; longest pause {1000 * pause:.0f} ms")


def keep_busy(client: Client, stop: threading.Event) -> None:
    while not stop.is_set():
        visitors = DemoDrivers(client, 36, seed=client.status().serial)
        while not (visitors.are_served or stop.wait(1.0)):
            visitors.follow(client.status())


async def measure_all(client: Client, pid: int) -> None:
    await asyncio.sleep(SECONDS / 2)
    await measure("no page", client, pid, 0)
    await measure("five pages", client, pid, 5)
    await measure("five pages and a stalled one", client, pid, 5, stalled=True)
    for topic in (MARKERS, DIAGNOSTICS):
        client.node.create_subscription(topic.type, topic.name, len, topic.subscriber_qos, raw=True)
    await measure("five pages, markers and diagnostics", client, pid, 5)
    print(f"memory {peak_megabytes(pid):.0f} MB")


def main(speed: float) -> None:
    with live_garage(20, speed=speed) as (client, supervisor):
        command = [sys.executable, "-m", "garage_fleet", "node", "console", "--supervised"]
        command += NodeSpec.of("console", {}).ros_arguments(supervisor.namespace)
        with subprocess.Popen(command, stdin=subprocess.PIPE) as console:
            client.console_address()
            stop = threading.Event()
            drivers = threading.Thread(target=keep_busy, args=(client, stop))
            drivers.start()
            try:
                asyncio.run(measure_all(client, console.pid))
            finally:
                stop.set()
                drivers.join()


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 1.0)
