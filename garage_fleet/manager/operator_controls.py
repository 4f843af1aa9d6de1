"""The operator's commands. Each returns once its effect is in the journal, or refuses."""

from dataclasses import replace

from garage_fleet.manager.capacity import Capacity
from garage_fleet.manager.state import ManagerState
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.ids import check_shuttle_id, clean_id
from garage_fleet.model.plurals import counted
from garage_fleet.protocol.messages import Member, Mode, ShuttleReport, ShuttleState
from garage_fleet.protocol.requests import ErrorCode, RefusedError, RequestKind, RequestState

_IN_SERVICE = (ShuttleState.IDLE, ShuttleState.MOVING, ShuttleState.WAITING, ShuttleState.PINNED)
_NEAR = 2  # Cells of a route. A report may be a move behind the shuttle.


class OperatorControls:
    def __init__(self, state: ManagerState, capacity: Capacity) -> None:
        self._state = state
        self._capacity = capacity
        self._stop_unsaved = False

    @property
    def mode(self) -> Mode:
        return Mode.STOPPED if self._stop_unsaved else self._state.settings.mode

    def pause(self) -> None:
        """Let everything come to rest on cell centres. Requests are still accepted."""
        if self.mode is Mode.STOPPED:
            raise RefusedError(ErrorCode.WRONG_STATE, "the emergency stop is set; resume lifts it")
        with self._state.change():
            self._state.set(mode=Mode.PAUSED)

    def emergency_stop(self) -> None:
        """Brake now, and stay stopped until `resume`. This works even if the journal fails."""
        self._stop_unsaved = True
        try:
            with self._state.change():
                self._state.set(mode=Mode.STOPPED)
        except RefusedError as error:
            message = f"the fleet is stopping, but a restart would lift the stop: {error}"
            raise RefusedError(error.code, message) from error

    def resume(self) -> None:
        """Lift a pause or an emergency stop."""
        with self._state.change():
            self._state.set(mode=Mode.RUNNING)
        self._stop_unsaved = False

    def set_closed(self, place: Cell | str, closed: bool) -> str:
        """Close or reopen a cell, or a port by name. A shuttle that stands there may leave.

        Return a warning if the cell may not be clear, or if vehicles are left without a spot.
        """
        with self._state.change() as state:
            cell = self._cell(place)
            others = set(state.settings.closed) - {cell}
            state.set(closed=tuple(sorted(others | {cell} if closed else others)))
        if not closed:
            return ""
        warnings = [_in_the_way(known, cell) for known in state.reported.values()]
        if not state.reported and state.members:
            warnings.append(f"the planner has not yet reported whether {show(cell)} is clear")
        if (short := -self._capacity.spare_spots()) > 0:
            warnings.append(
                f"no open spot that can be reached is left for {counted(short, 'vehicle')}"
            )
        return "; ".join(filter(None, warnings))

    def locate(self, shuttle: str, place: Cell | str) -> None:
        """Record that a shuttle out of service stands on the centre of a cell, at yaw 0."""
        with self._state.change() as state:
            member, cell = state.member(shuttle), self._cell(place)
            self._check_out_of_service(member, "its position is already known")
            self._check_vacant(cell, ignored=member.shuttle)
            serial = next(state.serials)
            member = replace(member, cell=cell, placed=serial, restored=serial)
            state.put_member(replace(member, seen_report=state.report.serial))

    def restore(self, shuttle: str) -> str:
        """Clear a shuttle's latched fault. Return a warning if something else still holds it."""
        with self._state.change() as state:
            member = state.member(shuttle)
            state.put_member(replace(member, restored=next(state.serials)))
        causes = [] if self.mode is Mode.RUNNING else [f"{self.mode.reason}, until `resume`"]
        known = state.reported.get(member.shuttle)
        if known is None:
            causes.append("the planner has not yet reported on it")
        elif known.has_own_trouble and not known.asks_for_restore:
            causes.insert(0, known.reason)
        held = "; and ".join(causes)
        return held and f"{member.shuttle} is still held: {held}"

    def remove(self, now: float, shuttle: str) -> str:
        """Record that a failed shuttle was taken off the floor. Return the vehicle it carried."""
        with self._state.change() as state:
            member = state.member(shuttle)
            self._check_out_of_service(member, "have it leave at a port")
            spare = self._capacity.spare_shuttles()
            state.drop_member(member.shuttle)
            for request in list(state.open.values()):
                if request.shuttle != member.shuttle:
                    continue
                if request.kind is RequestKind.PARK and not request.confirmed:
                    again = replace(request, state=RequestState.QUEUED, shuttle="", arrived=None)
                    state.put_request(again)
                elif request.kind is RequestKind.LEAVE:
                    state.end(request, RequestState.DONE, now)
                else:
                    reason = f"{member.shuttle} was removed, with {member.vehicle} on it"
                    state.end(request, RequestState.FAILED, now, reason)
            parks = (r for r in reversed(state.open.values()) if r.kind is RequestKind.PARK)
            last = next((r for r in parks if r.arrived is None), None)
            if last and self._capacity.spare_shuttles() < min(spare, 0):
                reason = f"the garage is full, now that {member.shuttle} has been removed"
                state.end(last, RequestState.FAILED, now, reason)
            return member.vehicle

    def join(self, shuttle: str, port: str, vehicle: str = "") -> None:
        """Reserve a port for a new shuttle. It is stowed once its executor answers from there."""
        with self._state.change() as state:
            shuttle, cell = shuttle.strip(), state.port(port)
            check_shuttle_id(shuttle)
            if shuttle in state.members:
                raise RefusedError(ErrorCode.DUPLICATE_SHUTTLE, f"{shuttle} is in the fleet")
            vehicle = clean_id(vehicle, "vehicle id") if vehicle.strip() else ""
            if vehicle and (state.carrier(vehicle) or state.open_for(vehicle)):
                raise RefusedError(ErrorCode.DUPLICATE_VEHICLE, f"{vehicle} is already here")
            if not self._capacity.has_spot_for_shuttle(cell):
                raise RefusedError(
                    ErrorCode.GARAGE_FULL, "there is already a shuttle for every spot"
                )
            name = state.floor.port_names[cell]
            way_in = None if cell in state.settings.closed else cell
            if vehicle and self._capacity.spare_spots(way_in) <= 0:
                message = f"every open spot that can be reached from {name} is needed"
                raise RefusedError(ErrorCode.GARAGE_FULL, f"{message}; reopen a cell")
            if any(request.port == name for request in state.open.values()):
                raise RefusedError(ErrorCode.PORT_UNAVAILABLE, f"port {name} is serving a request")
            self._check_vacant(cell)
            for known in state.reported.values():
                if cell in known.route or cell in known.holds:
                    message = f"{known.id} is passing through port {name}; try again shortly"
                    raise RefusedError(ErrorCode.PORT_UNAVAILABLE, message)
            member = Member(shuttle, cell, next(state.serials), vehicle=vehicle)
            state.put_member(replace(member, seen_report=state.report.serial))

    def _cell(self, place: Cell | str) -> Cell:
        floor = self._state.floor
        cell = self._state.port(place) if isinstance(place, str) else place
        if not floor.contains(cell):
            size = f"rows 0-{floor.rows - 1}, columns 0-{floor.cols - 1}"
            raise InputError(f"cell {show(cell)} is off the floor, which is {size}")
        if cell in floor.blocked:
            raise InputError(f"cell {show(cell)} is a pillar")
        return cell

    def _check_out_of_service(self, member: Member, advice: str) -> None:
        known = self._state.reported.get(member.shuttle)
        if known is None:
            message = f"the planner has not yet reported on {member.shuttle}; is it running?"
            raise RefusedError(ErrorCode.WRONG_STATE, message)
        if known.state in _IN_SERVICE or (known.state is ShuttleState.STOPPED and not known.holds):
            raise RefusedError(ErrorCode.WRONG_STATE, f"{member.shuttle} is in service; {advice}")

    def _check_vacant(self, cell: Cell, ignored: str = "") -> None:
        for shuttle, member in self._state.members.items():
            if shuttle != ignored and self._state.report_on(member).cell == cell:
                message = f"{shuttle} stands on {show(cell)}"
                raise RefusedError(ErrorCode.PORT_UNAVAILABLE, message)


def _in_the_way(known: ShuttleReport, cell: Cell) -> str:
    """Return how a shuttle keeps a closed cell from being clear, or nothing."""
    if cell in known.holds and len(known.holds) > 1:
        is_located = known.state not in (ShuttleState.SILENT, ShuttleState.STARTING)
        return f"{known.id} {'overlaps' if is_located else 'may overlap'} {show(cell)}"
    if cell == known.cell or cell in known.holds:
        return f"{known.id} {'is still' if known.route else 'stands'} on {show(cell)}"
    if cell in known.route[:_NEAR] and known.state in (ShuttleState.MOVING, ShuttleState.WAITING):
        return f"{known.id} was on its way into {show(cell)}, and may overlap it"
    return ""
