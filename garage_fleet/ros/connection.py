"""A client's calls and subscriptions, each with a deadline.

The middleware (DDS) may drop the answer to a call that was sent before both ends had discovered
each other. So a call is repeated until it is answered. Use this module only for calls that are
harmless to repeat.
"""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from garage_fleet.action import Shuffle
from garage_fleet.model.errors import GarageError, InputError, NoAnswerError
from garage_fleet.protocol.requests import ErrorCode, RefusedError
from garage_fleet.ros.topics import CALLS, SERVICES, SHUFFLE_ACTION, Topic

_T = TypeVar("_T")
_POLL_PERIOD = 0.01  # Seconds between two checks of what has no callback, such as discovery.
_RETRY_PERIOD = 2.0
_RESTART_TIME = 15.0  # Seconds for which a known manager may be silent, as when it restarts.


class Connection:
    def __init__(self, node: Node, timeout: float) -> None:
        self._node = node
        self._timeout = timeout
        self._changed = threading.Condition()
        self._latest: dict[str, tuple[float, Any]] = {}
        self._endpoints: dict[str, Any] = {}

    def latest(self, topic: Topic, *, is_periodic: bool = False) -> Any:
        """Return a latched topic's newest message. If a periodic one is stale, wait for more."""
        self._endpoint(
            topic.name, lambda: topic.subscribe(self._node, partial(self._on_message, topic))
        )
        heard, message = self._wait_until(lambda: self._latest.get(topic.name), self._timeout)
        if is_periodic and time.monotonic() - heard > max(self._timeout, _RESTART_TIME):
            return self._wait_for_message(topic, lambda it: it is not message, self._timeout)
        return message

    def next(self, topic: Topic) -> Any:
        """Return a message that was sent after this call began."""
        known = self.latest(topic)
        return self._wait_for_message(topic, lambda it: it is not known, self._timeout)

    def await_newer(self, topic: Topic, serial: int) -> None:
        self._wait_for_message(
            topic, lambda it: it.serial != serial, max(self._timeout, _RESTART_TIME)
        )

    def call(self, service: str, **fields: object) -> Any:
        """Call a service and return its answer. Raise RefusedError if the garage refuses."""
        kind = SERVICES[service]
        call = kind.Request(**_check_text(fields))
        client = self._endpoint(
            service, lambda: self._node.create_client(kind, service, qos_profile=CALLS)
        )
        sent: list[Any] = []
        try:
            answer = self._retry_until_answered(
                client.service_is_ready, lambda: client.call_async(call), sent
            )
        finally:
            for future in sent:
                client.remove_pending_request(future)
        return _raise_if_refused(answer)

    def start_shuffle(self, **fields: object) -> None:
        """Start a shuffle, and wait for its first feedback, which shows that it is journalled."""
        goal = Shuffle.Goal(**_check_text(fields))
        client = self._endpoint(
            SHUFFLE_ACTION, lambda: ActionClient(self._node, Shuffle, SHUFFLE_ACTION)
        )

        def send() -> Future:
            outcome = Future(executor=self._node.executor)

            def finish(result: Any) -> None:
                if not outcome.done():
                    outcome.set_result(result)

            def on_accepted(handle: Future) -> None:
                ended = handle.result().get_result_async()
                ended.add_done_callback(lambda it: finish(it.result().result))

            def ask() -> None:
                accepted = client.send_goal_async(goal, lambda _: finish(Shuffle.Result()))
                accepted.add_done_callback(on_accepted)

            # An action client is not thread-safe: it drops an answer that arrives before the
            # sending thread has recorded the goal. So send from the spinning thread.
            self._node.executor.create_task(ask)
            return outcome

        def is_ready() -> bool:
            return self._node.executor is not None and client.server_is_ready()

        _raise_if_refused(self._retry_until_answered(is_ready, send, []))

    def _retry_until_answered(
        self, is_ready: Callable[[], bool], send: Callable[[], Any], sent: list[Any]
    ) -> Any:
        due = 0.0

        def answer() -> Any:
            nonlocal due
            for future in sent:
                # A refusal is not final while a later copy of the call may still be accepted.
                if future.done() and (future is sent[-1] or not future.result().error_code):
                    return future.result()
            if time.monotonic() >= due and is_ready():
                due = time.monotonic() + _RETRY_PERIOD * (len(sent) + 1)
                sent.append(send())
                sent[-1].add_done_callback(lambda _: self._wake())
            return None

        try:
            return self._wait_until(answer, self._timeout)
        except NoAnswerError as error:
            if sent:
                message = f"{error}. The call was sent, so check whether it took effect"
                raise NoAnswerError(message) from None
            raise

    def _wait_for_message(self, topic: Topic, is_new: Callable[[Any], bool], timeout: float) -> Any:
        self._wait_until(lambda: is_new(self._latest[topic.name][1]) or None, timeout)
        return self._latest[topic.name][1]

    def _wait_until(self, find: Callable[[], _T | None], timeout: float) -> _T:
        deadline = time.monotonic() + timeout
        with self._changed:
            while (found := find()) is None:
                if time.monotonic() > deadline:
                    domain = self._node.context.get_domain_id()
                    raise NoAnswerError(
                        f"no garage has answered in {self._node.get_namespace()} (ROS domain "
                        f"{domain}) for {timeout:g} s; start one with `garage-fleet up`, or check "
                        "--namespace and ROS_DOMAIN_ID"
                    )
                self._changed.wait(_POLL_PERIOD)
        return found

    def _endpoint(self, name: str, create: Callable[[], Any]) -> Any:
        with self._changed:
            if name not in self._endpoints:
                self._endpoints[name] = create()
            return self._endpoints[name]

    def _on_message(self, topic: Topic, message: Any) -> None:
        self._latest[topic.name] = time.monotonic(), message
        self._wake()

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify_all()


def _check_text(fields: dict[str, object]) -> dict[str, object]:
    """Refuse text that ROS would truncate, or could not encode."""
    for name, value in fields.items():
        if isinstance(value, str) and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
            raise InputError(f"the {name.replace('_', ' ')} {value!r} is not valid text")
    return fields


def _raise_if_refused(answer: Any) -> Any:
    if answer.error_code in list(ErrorCode)[1:]:
        raise RefusedError(ErrorCode(answer.error_code), answer.error_msg)
    if answer.error_code:
        raise GarageError(answer.error_msg)
    return answer
