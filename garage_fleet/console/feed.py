"""The live updates for open pages. A page asks for a frame, which holds all that has changed.

Nothing is queued for a page. A page that hangs stops asking, so it costs nothing, and its next
frame brings it up to date.
"""

import json
import time
from typing import TYPE_CHECKING

from garage_fleet.model.garage import Garage
from garage_fleet.protocol.status import Status
from garage_fleet.ros.rate_limit import RateLimit

if TYPE_CHECKING:
    from garage_fleet.console.ros.observer import Observer, Snapshot

FRAME_PERIOD = 0.1
_STATUS_PERIOD = 0.3


def to_json(value: object) -> str:
    """Write dataclasses as `Status.as_json` does, at a fraction of the cost."""
    return json.dumps(value, default=vars, separators=(",", ":"))


class Feed:
    """The parts of a frame that all pages share. Each is converted to JSON only once."""

    def __init__(self, observer: "Observer") -> None:
        self.observer = observer
        self._garage: Garage | None = None
        self._status: Status | None = None
        self._parts: dict[str, str] = {}
        self._rate_limit = RateLimit(self._refresh, at_most=_STATUS_PERIOD, at_least=_STATUS_PERIOD)

    def parts(self) -> dict[str, str]:
        self._rate_limit.offer(time.monotonic(), None)
        return self._parts

    def _refresh(self) -> None:
        garage, status = self.observer.garage.get(), self.observer.status.get()
        if garage is None or status is None:
            return
        if garage is not self._garage:
            self._parts["layout"] = to_json(_layout(garage, self.observer.namespace))
        if status is not self._status:
            self._parts["status"] = to_json(status)
        self._garage, self._status = garage, status


class Viewer:
    """Remembers what one page has been sent, and builds its next frame.

    A frame has `now`, the server's time in seconds; `is_up`, false while the manager is silent;
    `poses`, each `[x, y, yaw, since]` or null once it is no longer known; and `layout` and `status`
    if they have changed.
    """

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._parts: dict[str, str] = {}
        self._snapshots: dict[str, Snapshot] = {}

    def frame(self) -> str:
        observer = self._feed.observer
        parts = {k: text for k, text in self._feed.parts().items() if self._parts.get(k) != text}
        self._parts |= parts
        seen, self._snapshots = self._snapshots, observer.poses()
        poses: dict[str, list[float] | None] = dict.fromkeys(seen.keys() - self._snapshots.keys())
        for shuttle, snapshot in self._snapshots.items():
            if seen.get(shuttle) is not snapshot:
                poses[shuttle] = [round(number, 3) for number in (*snapshot.pose, snapshot.since)]
        rest = {"now": time.monotonic(), "is_up": observer.status.is_fresh, "poses": poses}
        parts |= {name: to_json(value) for name, value in rest.items()}
        return "{" + ",".join(f'"{name}":{text}' for name, text in parts.items()) + "}"


def _layout(garage: Garage, namespace: str) -> dict[str, object]:
    floor, geometry = garage.floor, garage.geometry
    return {
        "namespace": namespace,
        "rows": floor.rows,
        "cols": floor.cols,
        "spots": floor.spots,
        "ports": {name: cell for cell, name in floor.port_names.items()},
        "blocked": sorted(floor.blocked),
        "pitch": geometry.pitch,
        "footprint": geometry.shuttle.footprint,
    }
