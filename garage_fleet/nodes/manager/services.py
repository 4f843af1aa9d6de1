"""The manager's services. Each is answered at once, with an error code if it was refused."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from garage_fleet import msg
from garage_fleet.manager.request_manager import Manager
from garage_fleet.manager.state import HISTORY
from garage_fleet.model.errors import InputError
from garage_fleet.model.floor import Cell
from garage_fleet.model.times import past_warning
from garage_fleet.protocol.requests import RefusedError
from garage_fleet.ros.convert import cell_from_msg, to_msg
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.topics import CALLS, SERVICES


def write_error(node: GarageNode, error: Exception, answer: Any) -> None:
    """Fill in `error_code` and `error_msg`, from within the `except` that caught the error."""
    if isinstance(error, RefusedError):
        answer.error_code, answer.error_msg = int(error.code), str(error)
    elif isinstance(error, InputError):
        answer.error_code, answer.error_msg = msg.ErrorCode.BAD_REQUEST, str(error)
    else:
        node.on_defect()
        answer.error_code = msg.ErrorCode.INTERNAL
        answer.error_msg = f"the manager failed ({error!r}); its log has the details"


class Services:
    """Serves each name of `SERVICES` with the method of that name. `halt` brakes the fleet."""

    def __init__(
        self,
        node: GarageNode,
        manager: Manager,
        now: Callable[[], float],
        *,
        halt: Callable[[], None],
    ) -> None:
        self._node = node
        self._manager = manager
        self._request_handler, self._controls = manager.request_handler, manager.controls
        self._now = now
        self._halt = halt
        for name, kind in SERVICES.items():
            callback = partial(self._answer, getattr(self, name))
            node.create_service(kind, name, callback, qos_profile=CALLS)

    def park(self, call: Any, answer: Any) -> None:
        departure, wall_time = call.departure or None, time.time()
        request = self._request_handler.park(
            self._now(),
            call.vehicle_id,
            port=call.port,
            request_id=call.request_id,
            departure=departure,
            priority=call.priority,
            wall_time=wall_time,
        )
        answer.request_id = request.id
        answer.warning = self._request_handler.park_warning(request, departure, wall_time)

    def retrieve(self, call: Any, answer: Any) -> None:
        answer.request_id = self._request_handler.retrieve(
            self._now(),
            call.vehicle_id,
            port=call.port,
            request_id=call.request_id,
            priority=call.priority,
        ).id

    def confirm(self, call: Any, answer: Any) -> None:
        answer.request = to_msg(self._request_handler.confirm(self._now(), call.id))

    def cancel(self, call: Any, answer: Any) -> None:
        answer.request = to_msg(self._request_handler.cancel(self._now(), call.id))

    def set_departure(self, call: Any, answer: Any) -> None:
        self._request_handler.set_departure(call.vehicle_id, call.departure or None)
        answer.warning = past_warning(call.departure or None, time.time())

    def get_request(self, call: Any, answer: Any) -> None:
        answer.request = to_msg(self._request_handler.find(call.id))

    def get_vehicle(self, call: Any, answer: Any) -> None:
        answer.vehicle = to_msg(self._manager.find_vehicle(call.vehicle_id))

    def get_history(self, call: Any, answer: Any) -> None:
        answer.requests = list(map(to_msg, self._manager.history(call.newest or HISTORY)))

    def pause(self, _call: Any, _answer: Any) -> None:
        self._controls.pause()

    def emergency_stop(self, _call: Any, _answer: Any) -> None:
        self._halt()  # Before the journal, which may have to wait for the disk.
        self._controls.emergency_stop()

    def resume(self, _call: Any, _answer: Any) -> None:
        self._controls.resume()

    def set_closed(self, call: Any, answer: Any) -> None:
        answer.warning = self._controls.set_closed(_place(call), call.closed)

    def locate(self, call: Any, _answer: Any) -> None:
        self._controls.locate(call.shuttle_id, _place(call))

    def restore(self, call: Any, answer: Any) -> None:
        answer.warning = self._controls.restore(call.shuttle_id)

    def remove(self, call: Any, answer: Any) -> None:
        answer.vehicle_id = self._controls.remove(self._now(), call.shuttle_id)

    def join(self, call: Any, _answer: Any) -> None:
        self._controls.join(call.shuttle_id, call.port, call.vehicle_id)

    def leave(self, call: Any, answer: Any) -> None:
        answer.request_id = self._request_handler.leave(
            self._now(), call.shuttle_id, port=call.port, request_id=call.request_id
        ).id

    def _answer(self, serve: Callable[[Any, Any], None], call: Any, answer: Any) -> Any:
        try:
            serve(call, answer)
        except Exception as error:
            write_error(self._node, error, answer)
        return answer


def _place(call: Any) -> Cell | str:
    port: str = call.port.strip()
    return port or cell_from_msg(call.cell)
