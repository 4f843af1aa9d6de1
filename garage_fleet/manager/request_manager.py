"""The request manager's decisions: it turns requests into tasks, and reports into states."""

from contextlib import suppress
from dataclasses import replace

from garage_fleet.manager.capacity import Capacity
from garage_fleet.manager.operator_controls import OperatorControls
from garage_fleet.manager.request_handler import RequestHandler
from garage_fleet.manager.state import HISTORY, ManagerState
from garage_fleet.model.garage import Garage
from garage_fleet.model.plurals import counted
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.messages import (
    Halt,
    Member,
    Mode,
    Orders,
    Report,
    Stage,
    Task,
    TaskKind,
    TaskReport,
)
from garage_fleet.protocol.requests import RefusedError, Request, RequestKind, RequestState
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.protocol.status import Status, Vehicle


class Manager:
    """Clients call its `request_handler`, and the operator its `controls`.

    Send `orders()` and `halt()` whenever `revision` has grown, and also about once a second.
    A request with priority counts as `head_start` seconds older than it is, so it cannot starve
    the others. `auto_confirm` simulates drivers who confirm after that many seconds.
    """

    def __init__(
        self,
        garage: Garage,
        journal: Journal,
        *,
        wall_time: float = 0.0,
        head_start: float = 300.0,
        confirm_warning: float = 300.0,
        auto_confirm: float | None = None,
    ) -> None:
        self._state = ManagerState(garage, journal, wall_time)
        self._capacity = capacity = Capacity(self._state)
        self.request_handler = RequestHandler(self._state, capacity)
        self.controls = OperatorControls(self._state, capacity)
        self._site = site_of(garage)
        self._head_start = head_start
        self._confirm_warning = confirm_warning
        self._auto_confirm = auto_confirm
        self._journal_trouble = ""

    @property
    def revision(self) -> int:
        return self._state.revision

    def on_report(self, now: float, report: Report) -> None:
        if report.serial <= self._state.report.serial:
            return
        self._state.set_report(report)
        try:
            with self._state.change():
                for task in report.tasks:
                    self._apply(now, task, report.serial)
            self._journal_trouble = ""
        except RefusedError as error:  # The next report has the same changes again.
            self._journal_trouble = str(error)

    def on_clock_step(self, seconds: float) -> None:
        """Shift the times of the open requests, after the clock has jumped by `seconds`.

        How long each has waited, and which came first, then stay as they were. Raises
        RefusedError if the journal cannot be written.
        """

        def moved(time: float | None) -> float | None:
            return None if time is None else time + seconds

        with self._state.change():
            for it in self.open_requests():
                it = replace(it, arrived=moved(it.arrived), eta=moved(it.eta))
                self._state.put_request(replace(it, requested=it.requested + seconds))

    def tick(self, now: float) -> None:
        if self._auto_confirm is not None:
            for request in self._waiting_for(self._auto_confirm, now):
                if request.kind is RequestKind.LEAVE:
                    continue  # Only a person knows that the shuttle is off the floor.
                with suppress(RefusedError):
                    self.request_handler.confirm(now, request.id)

    def orders(self) -> Orders:
        state = self._state
        requests = sorted(
            state.open.values(), key=lambda r: r.requested - r.priority * self._head_start
        )
        shuffle = next((r for r in requests if r.kind is RequestKind.SHUFFLE), None)
        return Orders(
            serial=next(state.serials),
            site=self._site,
            founded=state.settings.founded,
            mode=self.controls.mode,
            members=tuple(state.members.values()),
            tasks=tuple(self._task(request) for request in requests if request is not shuffle),
            closed=state.settings.closed,
            shuffle=shuffle.id if shuffle else "",
            shuffle_method=shuffle.method if shuffle else "",
        )

    def halt(self) -> Halt:
        state, stopped = self._state, self.controls.mode is Mode.STOPPED
        return Halt(next(state.serials), stopped, state.settings.founded)

    def status(self, now: float) -> Status:
        state = self._state
        members = state.members.values()
        return Status(
            serial=next(state.serials),
            time=now,
            mode=self.controls.mode,
            vehicles=tuple(self._vehicle(member) for member in members if member.vehicle),
            shuttles=tuple(map(state.report_on, members)),
            requests=(*state.recent, *state.open.values()),
            closed=state.settings.closed,
            warnings=self._warnings(now),
        )

    def vehicle(self, vehicle: str) -> Vehicle | None:
        member = self._state.carrier(vehicle)
        return self._vehicle(member) if member else None

    def find_vehicle(self, vehicle: str) -> Vehicle:
        """Find a parked vehicle, or refuse."""
        return self._vehicle(self._state.parked(vehicle))

    def open_requests(self) -> list[Request]:
        return list(self._state.open.values())

    def history(self, newest: int = HISTORY) -> list[Request]:
        """Return ended requests, in the order of their ending."""
        return self._state.history(newest)

    def _task(self, request: Request) -> Task:
        if request.confirmed:
            return Task(request.id, TaskKind.STOW, request.shuttle)
        shuttle = "" if request.kind is RequestKind.PARK else request.shuttle
        port = self._state.port(request.asked_port) if request.asked_port else None
        return Task(request.id, TaskKind.BRING, shuttle, port)

    def _apply(self, now: float, task: TaskReport, serial: int) -> None:
        state = self._state
        old = state.open.get(task.id)
        if old is None or (new := self._as_reported(now, old, task)) is None:
            return
        if (new.state, new.shuttle, new.port) == (old.state, old.shuttle, old.port):
            state.put_estimate(new)
            return
        state.set(report=serial)
        if new.state.is_open:
            state.put_request(new)
        else:
            state.end(new, new.state, now, new.reason)

    def _as_reported(self, now: float, request: Request, task: TaskReport) -> Request | None:
        """Return the request updated from the report, or None if the report is out of date."""
        eta = None if task.eta is None else now + task.eta
        request = replace(request, reason=task.reason, eta=eta)
        if request.kind is RequestKind.SHUFFLE:
            return replace(request, state=_STATES[task.stage], progress=task.progress)
        if request.confirmed:
            if task.stage is Stage.FINISHED:
                return replace(request, state=RequestState.DONE)
            return request if task.stage is Stage.MOVING else None
        if task.stage is Stage.QUEUED:
            shuttle = "" if request.kind is RequestKind.PARK else request.shuttle
            queued = replace(request, state=RequestState.QUEUED, arrived=None)
            return replace(queued, shuttle=shuttle, port=request.asked_port)
        port = self._state.floor.port_names.get(task.port or (-1, -1))
        if not port or task.stage not in (Stage.MOVING, Stage.ARRIVED):
            return None
        if not self._may_serve(task.shuttle, request):
            return None
        arrived = None
        if task.stage is Stage.ARRIVED:
            arrived = now if request.arrived is None else request.arrived
        state = _STATES[task.stage]
        return replace(request, state=state, shuttle=task.shuttle, port=port, arrived=arrived)

    def _may_serve(self, shuttle: str, request: Request) -> bool:
        if request.kind is not RequestKind.PARK:
            return shuttle == request.shuttle
        member = self._state.members.get(shuttle)
        return member is not None and not member.vehicle and not self._state.leaving(shuttle)

    def _vehicle(self, member: Member) -> Vehicle:
        cell = self._state.report_on(member).cell
        return Vehicle(member.vehicle, member.shuttle, cell, member.departure)

    def _waiting_for(self, seconds: float, now: float) -> list[Request]:
        return [
            request
            for request in self._state.open.values()
            if request.state is RequestState.WAITING and now - (request.arrived or 0) >= seconds
        ]

    def _warnings(self, now: float) -> tuple[str, ...]:
        overdue = (
            f"{request.vehicle or request.shuttle} has waited at {request.port} for over "
            f"{self._confirm_warning:g} s; {_ADVICE[request.kind]} request {request.id}"
            for request in self._waiting_for(self._confirm_warning, now)
        )
        warnings = [self._journal_trouble, *self._state.report.warnings, *overdue]
        if self._state.settings.closed and (missing := -self._capacity.spare_spots()) > 0:
            warnings.append(
                f"closed cells leave no spot for {counted(missing, 'vehicle')}; "
                "reopen a cell, cancel a parking, or retrieve a vehicle"
            )
        return tuple(filter(None, warnings))


_ADVICE = {
    RequestKind.PARK: "if the vehicle is on the shuttle, confirm, and if not, cancel",
    RequestKind.RETRIEVE: "if the vehicle is gone, confirm, and if not, cancel",
    RequestKind.LEAVE: "take the shuttle off the floor and confirm, or cancel",
}
_STATES = {
    Stage.QUEUED: RequestState.QUEUED,
    Stage.MOVING: RequestState.MOVING,
    Stage.ARRIVED: RequestState.WAITING,
    Stage.FINISHED: RequestState.DONE,
    Stage.FAILED: RequestState.FAILED,
}
