"""The Python client of a running garage. Every call has a time-out.

with connect() as garage:
    request = garage.wait(garage.retrieve("car7"))
    garage.confirm(request.id)
"""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.node import Node

from garage_fleet.model.errors import InputError, NoAnswerError
from garage_fleet.model.floor import Cell, show
from garage_fleet.model.garage import Garage
from garage_fleet.model.ids import clean_id
from garage_fleet.model.limits import MAX_SIDE
from garage_fleet.protocol.requests import ErrorCode, RefusedError, Request, RequestState
from garage_fleet.protocol.status import Status, Vehicle
from garage_fleet.ros import topics
from garage_fleet.ros.connection import Connection
from garage_fleet.ros.convert import cell_to_msg, from_msg, layout_from_msg
from garage_fleet.ros.namespaces import DEFAULT_NAMESPACE, clean_namespace
from garage_fleet.ros.spinning import background_node

__all__ = ["Client", "ErrorCode", "NoAnswerError", "RefusedError", "connect"]

TIMEOUT = 5.0


@contextmanager
def connect(namespace: str = DEFAULT_NAMESPACE, *, timeout: float = TIMEOUT) -> Iterator["Client"]:
    """Yield a client that has its own ROS node, which spins in a background thread."""
    with background_node(f"client_{secrets.token_hex(4)}", clean_namespace(namespace)) as node:
        yield Client(node, timeout=timeout)


class Client:
    """Sends requests and operator commands to a garage, and reads its status.

    The methods block, so another thread must spin `node`. Any thread may call them.

    They raise RefusedError if the garage refuses the call, and NoAnswerError if it does not answer
    within `timeout` seconds. A place is a cell, or the name of a port.
    """

    def __init__(self, node: Node, *, timeout: float = TIMEOUT) -> None:
        self.node = node
        self._connection = Connection(node, timeout)
        self._thread = threading.local()
        self._status: tuple[Any, Status] | None = None

    @property
    def last_warning(self) -> str:
        """The warning in the answer to this thread's last call. Empty if there was none."""
        return getattr(self._thread, "warning", "")

    def garage(self) -> Garage:
        """Return the floor and the geometry."""
        return layout_from_msg(self._connection.latest(topics.LAYOUT))

    def status(self) -> Status:
        """Return the newest status: the mode, vehicles, shuttles, requests and warnings."""
        message, known = self._connection.latest(topics.STATUS, is_periodic=True), self._status
        if known is None or known[0] is not message:
            known = self._status = message, from_msg(Status, message)
        return known[1]

    def statuses(self) -> Iterator[Status]:
        """Yield the present status and then each newer one, at least one a second."""
        while True:
            yield (status := self.status())
            self._connection.await_newer(topics.STATUS, status.serial)

    def console_address(self) -> str:
        """Return the address of the garage's web page."""
        return str(self._connection.latest(topics.CONSOLE).data)

    def contacts(self) -> Any:
        """Return the simulator's next `garage_fleet.msg.Contacts`."""
        return self._connection.next(topics.CONTACTS)

    def follow(self, request_id: str) -> Iterator[Request]:
        """Yield a request with each new status, until it has ended."""
        for status in self.statuses():
            shown = (request for request in status.requests if request.id == request_id)
            yield (request := next(shown, None) or self.request(request_id))
            if not request.state.is_open:
                return

    def wait(self, request_id: str) -> Request:
        """Return a request once it has ended, or waits for its driver."""
        waiting = RequestState.WAITING
        for request in self.follow(request_id):
            # Ask again, since the status may be a little older than a confirmation.
            if request.state is waiting and self.request(request_id).state is waiting:
                break
        return request

    def park(
        self,
        vehicle: str,
        *,
        port: str = "",
        request_id: str = "",
        departure: float | None = None,
        priority: bool = False,
    ) -> str:
        """Ask to park a vehicle, and return the request's id.

        `departure` is when the vehicle is expected to leave, in seconds since 1970.
        """
        fields = {"vehicle_id": vehicle, "port": port, "departure": float(departure or 0)}
        return self._request("park", request_id, priority=priority, **fields)

    def retrieve(
        self, vehicle: str, *, port: str = "", request_id: str = "", priority: bool = False
    ) -> str:
        """Ask to bring a vehicle to a port, and return the request's id."""
        fields = {"vehicle_id": vehicle, "port": port}
        return self._request("retrieve", request_id, priority=priority, **fields)

    def leave(self, shuttle: str, *, port: str = "", request_id: str = "") -> str:
        """Ask to take a shuttle out of the fleet at a port, and return the request's id."""
        return self._request("leave", request_id, shuttle_id=shuttle, port=port)

    def shuffle(self, method: str = "", *, request_id: str = "") -> str:
        """Ask to reorder the vehicles by departure, and return the request's id for `cancel`."""
        request_id = request_id.strip() or _new_id()
        self._thread.warning = ""
        self._connection.start_shuffle(method=method, request_id=request_id)
        return request_id

    def request(self, reference: str) -> Request:
        """Look up a request by its id. An open request can also be found by its vehicle's id."""
        return from_msg(Request, self._call("get_request", id=reference).request)

    def confirm(self, reference: str) -> Request:
        """Confirm that the driver has finished at the port. `reference` is as for `request`."""
        # Send the request's id, not the vehicle's, so that a repeated call does no harm.
        return from_msg(Request, self._call("confirm", id=self.request(reference).id).request)

    def cancel(self, reference: str) -> Request:
        """Cancel an open request. `reference` is as for `request`."""
        return from_msg(Request, self._call("cancel", id=self.request(reference).id).request)

    def vehicle(self, vehicle: str) -> Vehicle:
        """Look up a vehicle that is in the garage."""
        return from_msg(Vehicle, self._call("get_vehicle", vehicle_id=vehicle).vehicle)

    def history(self, newest: int = 0) -> list[Request]:
        """Return the ended requests, or the `newest` of them, in the order of their ending."""
        return [from_msg(Request, it) for it in self._call("get_history", newest=newest).requests]

    def set_departure(self, vehicle: str, departure: float | None) -> None:
        """Set when a vehicle is expected to leave, in seconds since 1970. None: unknown."""
        self._call("set_departure", vehicle_id=vehicle, departure=float(departure or 0))

    def pause(self) -> None:
        """Release no more moves, so that every shuttle comes to rest on a cell's centre."""
        self._call("pause")

    def emergency_stop(self) -> None:
        """Brake every shuttle at once, wherever it is."""
        self._call("emergency_stop")

    def resume(self) -> None:
        """Continue after a pause or an emergency stop."""
        self._call("resume")

    def set_closed(self, place: Cell | str, closed: bool) -> None:
        """Close a cell or a port to traffic, or reopen it."""
        self._call("set_closed", closed=closed, **_place(place))

    def locate(self, shuttle: str, place: Cell | str) -> None:
        """Say that a shuttle out of service stands on the centre of `place`, at yaw 0."""
        self._call("locate", shuttle_id=shuttle, **_place(place))

    def restore(self, shuttle: str) -> None:
        """Return a shuttle to service."""
        self._call("restore", shuttle_id=shuttle)

    def remove(self, shuttle: str) -> str:
        """Say that a shuttle was taken off the floor. Return its vehicle's id, if it had one."""
        return str(self._call("remove", shuttle_id=shuttle).vehicle_id)

    def join(self, shuttle: str, port: str, vehicle: str = "") -> None:
        """Add a shuttle to the fleet at a port, with the vehicle that it carries, if any."""
        self._call("join", shuttle_id=shuttle, port=port, vehicle_id=vehicle)

    def _call(self, service: str, **fields: object) -> Any:
        self._thread.warning = ""
        answer = self._connection.call(service, **fields)
        self._thread.warning = getattr(answer, "warning", "")
        return answer

    def _request(self, service: str, request_id: str, **fields: object) -> str:
        request_id = request_id.strip() or _new_id()
        return str(self._call(service, request_id=request_id, **fields).request_id)


def _new_id() -> str:
    """Make up a request id, so that a repeated call does not create a second request."""
    return f"req-{secrets.token_hex(4)}"


def _place(place: Cell | str) -> dict[str, object]:
    if isinstance(place, str):
        return {"port": clean_id(place, "port")}
    if not all(0 <= index < MAX_SIDE for index in place):
        raise InputError(f"cell {show(place)} is off the floor")
    return {"cell": cell_to_msg(place)}
