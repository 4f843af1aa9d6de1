"""Turns the changes from one status to the next into log lines, each change once."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from garage_fleet.model.plurals import counted
from garage_fleet.protocol.messages import Mode, ShuttleState
from garage_fleet.protocol.requests import Request, RequestKind, RequestState
from garage_fleet.protocol.status import Status

_DOWN = (ShuttleState.FAULTED, ShuttleState.SILENT)
_BACK = "back"
_MAX_NAMED = 8
_MODES = {
    Mode.RUNNING: "the garage is running",
    Mode.PAUSED: "the garage is paused",
    Mode.STOPPED: "the emergency stop is set",
}


class Event(NamedTuple):
    text: str
    is_bad: bool = False


def is_ready(status: Status) -> bool:
    """Tell whether every shuttle has reported its position, and none is faulted or silent."""
    return all(it.state not in (*_DOWN, ShuttleState.STARTING) for it in status.shuttles)


def describe(request: Request) -> str:
    """Return a line such as `req-7: retrieve car3: waiting at P2`."""
    subject = request.shuttle if request.kind is RequestKind.LEAVE else request.vehicle
    state = str(request.state)
    if request.state is RequestState.WAITING:
        state += f" at {request.port}"
    elif request.state is RequestState.MOVING and request.kind is not RequestKind.SHUFFLE:
        state += " to a spot" if request.confirmed else f" to {request.port}"
    reason = f" ({request.reason})" if request.reason else ""
    return f"{request.id}: {f'{request.kind} {subject}'.strip()}: {state}{reason}"


class EventLog:
    def __init__(self) -> None:
        self._mode = Mode.RUNNING
        self._requests: dict[str, tuple[RequestState, bool]] | None = None
        self._down: dict[str, str] = {}
        self._warnings: set[str] = set()
        self._was_ready = False

    def events(self, status: Status) -> list[Event]:
        """Return the changes since the last status. At the first call, skip ended requests."""
        events = [
            Event(text, is_bad=True) for text in status.warnings if text not in self._warnings
        ]
        if status.mode is not self._mode:
            events.append(Event(_MODES[status.mode], status.mode is Mode.STOPPED))
        if not self._was_ready and is_ready(status):
            self._was_ready = True
            fleet = counted(len(status.shuttles), "shuttle")
            events.append(
                Event(f"ready, with {fleet} and {counted(len(status.vehicles), 'vehicle')}")
            )
        self._mode, self._warnings = status.mode, set(status.warnings)
        return [*events, *self._shuttle_events(status), *self._request_events(status)]

    def _shuttle_events(self, status: Status) -> Iterator[Event]:
        """Group shuttles with the same change in one line: a dead process silences them all."""
        known, self._down = self._down, {}
        changed: defaultdict[str, list[str]] = defaultdict(list)
        for shuttle in status.shuttles:
            how = _BACK
            if shuttle.state in _DOWN:
                how = f"{shuttle.state}: {shuttle.reason}".removesuffix(": ")
                self._down[shuttle.id] = how
            if how != known.get(shuttle.id, _BACK):
                changed[how].append(shuttle.id)
        for how, ids in changed.items():
            more = f" and {len(ids) - _MAX_NAMED} more" if len(ids) > _MAX_NAMED else ""
            verb = "is" if len(ids) == 1 else "are"
            yield Event(f"{', '.join(ids[:_MAX_NAMED])}{more} {verb} {how}", how != _BACK)

    def _request_events(self, status: Status) -> Iterator[Event]:
        known = self._requests
        self._requests = {it.id: (it.state, it.confirmed) for it in status.requests}
        for request in status.requests:
            if known is None and not request.state.is_open:
                continue
            if known is None or known.get(request.id) != self._requests[request.id]:
                yield Event(describe(request), request.state is RequestState.FAILED)
