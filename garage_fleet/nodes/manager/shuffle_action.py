"""The `shuffle` action. A goal only tracks a request, so a shuffle continues without its client."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from garage_fleet import msg
from garage_fleet.action import Shuffle
from garage_fleet.manager.request_manager import Manager
from garage_fleet.nodes.manager.services import write_error
from garage_fleet.protocol.requests import RefusedError, Request, RequestState
from garage_fleet.ros.convert import to_msg
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.topics import SHUFFLE_ACTION


@dataclass
class _Goal:
    handle: Any
    request: Request
    ended: Future


class ShuffleAction:
    """Every goal is accepted, since only a result can say why a shuffle was refused."""

    def __init__(self, node: GarageNode, manager: Manager, now: Callable[[], float]) -> None:
        self._node = node
        self._request_handler = manager.request_handler
        self._now = now
        self._goals: list[_Goal] = []
        ActionServer(
            node,
            Shuffle,
            SHUFFLE_ACTION,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def follow(self) -> None:
        """Cancel the requests of cancelled goals, and publish the requests' changes as feedback."""
        for goal in list(self._goals):
            request = self._request_handler.find(goal.request.id)
            if goal.handle.is_cancel_requested and request.state.is_open:
                try:
                    request = self._request_handler.cancel(self._now(), request.id)
                except RefusedError as error:
                    self._node.warn_once(f"cannot cancel {request.id} yet: {error}")
            if request != goal.request:
                goal.request = request
                goal.handle.publish_feedback(Shuffle.Feedback(request=to_msg(request)))
            if not request.state.is_open:
                self._goals.remove(goal)
                goal.ended.set_result(None)

    async def _execute(self, handle: Any) -> Any:
        result, asked = Shuffle.Result(), handle.request
        try:
            request = self._request_handler.shuffle(
                self._now(), method=asked.method, request_id=asked.request_id
            )
        except Exception as error:
            write_error(self._node, error, result)
            handle.abort()
            return result
        goal = _Goal(handle, request, Future(executor=self._node.executor))
        self._goals.append(goal)
        handle.publish_feedback(Shuffle.Feedback(request=to_msg(request)))
        await goal.ended
        result.request = to_msg(goal.request)
        if goal.request.state is RequestState.FAILED:
            result.error_code, result.error_msg = msg.ErrorCode.NO_PLAN, goal.request.reason
        if goal.request.state is RequestState.DONE:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return result
