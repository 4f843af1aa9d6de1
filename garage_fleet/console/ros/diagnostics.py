"""Publishes `/diagnostics` (REP 107) for each node and shuttle, while it has subscribers."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from garage_fleet.console.ros.observer import Newest, Observer
from garage_fleet.model.floor import show
from garage_fleet.protocol.messages import Mode, ShuttleState
from garage_fleet.protocol.status import Status
from garage_fleet.ros import topics
from garage_fleet.ros.garage_node import GarageNode

DIAGNOSTICS = topics.Topic("/diagnostics", DiagnosticArray, topics.NEWEST, topics.QUEUED)

OK, WARN = DiagnosticStatus.OK, DiagnosticStatus.WARN
ERROR, STALE = DiagnosticStatus.ERROR, DiagnosticStatus.STALE

_LEVELS = {
    ShuttleState.STARTING: WARN,
    ShuttleState.STOPPED: WARN,
    ShuttleState.FAULTED: ERROR,
    ShuttleState.SILENT: ERROR,
}


class Diagnostics:
    """Checks the nodes by their messages, so that a dead node is reported too."""

    def __init__(self, node: GarageNode, observer: Observer) -> None:
        self._node = node
        self._observer = observer
        self._report = Newest(node, topics.REPORT, lambda it: it.warnings, topics.ANY_SENDER)
        self._contacts = Newest(node, topics.CONTACTS, lambda it: it.count, topics.ANY_SENDER)
        self._out = DIAGNOSTICS.publisher(node)
        node.every(1.0, self._publish)

    def _publish(self) -> None:
        if not self._out.get_subscription_count():
            return
        status = self._observer.status.get()
        entries = [self._manager(status), self._planner(), self._executor(status)]
        if self._contacts.heard is not None:
            entries.append(self._simulator())
        entries.append(self._entry("console", OK, "running"))
        message = DiagnosticArray(status=[*entries, *(self._shuttles(status) if status else ())])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._out.publish(message)

    def _manager(self, status: Status | None) -> Any:
        if status is None or not self._observer.status.is_fresh:
            return self._entry("manager", ERROR, "not heard")
        states = Counter(request.state for request in status.requests if request.state.is_open)
        return self._entry(
            "manager",
            OK if status.mode is Mode.RUNNING and not status.warnings else WARN,
            "; ".join((status.mode, *status.warnings)),
            vehicles=len(status.vehicles),
            open_requests=states.total(),
            closed_cells=len(status.closed),
        )

    def _planner(self) -> Any:
        if not self._report.is_fresh:
            return self._entry("planner", ERROR, "not heard")
        warnings = self._report.get() or ()
        return self._entry("planner", WARN if warnings else OK, "; ".join(warnings) or "running")

    def _executor(self, status: Status | None) -> Any:
        heard = self._observer.executors()
        fleet = {shuttle.id for shuttle in status.shuttles} if status else heard
        text = f"{len(fleet & heard)} of {len(fleet)} shuttles are heard"
        return self._entry("executor", OK if fleet <= heard else ERROR, text)

    def _simulator(self) -> Any:
        if not self._contacts.is_fresh:
            return self._entry("simulator", ERROR, "not heard")
        count = self._contacts.get()
        text = "shuttles have touched" if count else "running"
        return self._entry("simulator", ERROR if count else OK, text, contacts=count)

    def _shuttles(self, status: Status) -> Iterator[Any]:
        vehicles = {vehicle.shuttle: vehicle.id for vehicle in status.vehicles}
        is_fresh = self._observer.status.is_fresh and self._report.is_fresh
        for shuttle in status.shuttles:
            yield self._entry(
                f"shuttle {shuttle.id}",
                _LEVELS.get(shuttle.state, OK) if is_fresh else STALE,
                f"{shuttle.state}: {shuttle.reason}".removesuffix(": "),
                cell=show(shuttle.cell),
                vehicle=vehicles.get(shuttle.id, ""),
                waits_for=shuttle.waits_for,
            )

    def _entry(self, name: str, level: bytes, text: str, **values: object) -> Any:
        namespace = self._observer.namespace
        return DiagnosticStatus(
            name=f"{namespace.strip('/') or 'garage'}: {name}",
            level=level,
            message=text,
            hardware_id=namespace,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
