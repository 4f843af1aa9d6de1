"""What the demo shows: a live picture in a terminal, or plain lines in a pipe, and a summary."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from statistics import fmean
from typing import Any

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.text import Text

from garage_fleet.cli import _picture
from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose
from garage_fleet.nodes.manager.event_log import EventLog
from garage_fleet.protocol.requests import Request, RequestKind, RequestState
from garage_fleet.protocol.status import Status


class DemoView:
    def __init__(self, garage: Garage, first: Status) -> None:
        self._garage = garage
        self._console = Console(highlight=False)
        self._event_log = EventLog()
        self._status = first
        self._start = first.time
        self._cells: dict[str, Cell] = {}

    @contextmanager
    def showing(self) -> Iterator[None]:
        if not self._console.is_terminal:
            yield
            return
        with Live(console=self._console, get_renderable=self._draw, refresh_per_second=8):
            yield

    def on_status(self, status: Status) -> None:
        self._status = status
        if not self._console.is_terminal:
            for event in self._event_log.events(status):
                self._console.out(f"{status.time - self._start:5.0f} s  {event.text}")

    def on_progress(self, batch: Any) -> None:
        """Use the poses from the executors, which arrive far more often than the status."""
        nearest, floor = self._garage.geometry.nearest_cell, self._garage.floor
        for it in batch.progress:
            if it.has_pose and floor.contains(cell := nearest(Pose(it.pose.x, it.pose.y))):
                self._cells[it.shuttle] = cell

    def summary(self, requests: Collection[Request], contacts: int) -> dict[str, object]:
        done = [request for request in requests if request.state is RequestState.DONE]
        lines: dict[str, object] = {
            "requests": f"{len(done)} of {len(requests)} done, "
            f"in {self._status.time - self._start:.0f} s on the garage's clock"
        }
        for kind in (RequestKind.RETRIEVE, RequestKind.PARK):
            waits = [it.arrived - it.requested for it in done if it.kind is kind and it.arrived]
            if waits:
                lines[f"wait to {kind}"] = f"mean {fmean(waits):.0f} s, longest {max(waits):.0f} s"
        return lines | {"contacts": contacts}

    def _draw(self) -> RenderableType:
        status, floor, (width, height) = self._status, self._garage.floor, self._console.size
        parts: list[RenderableType] = [
            Text.assemble(f"{status.time - self._start:4.0f} s  ", _picture.headline(status)),
            _picture.picture(floor, status, width, self._cells),
            _picture.legend(),
        ]
        # Open requests come last, so they are the last to be left out.
        if (room := height - floor.rows - 6) > 0 and status.requests:
            parts += ["", _picture.request_table(status.requests[-room:], status.time)]
        return Group(*parts, *_picture.troubles(status))
