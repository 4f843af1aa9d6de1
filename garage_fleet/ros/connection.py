"""A client's calls and subscriptions, each with a deadline.

DDS may drop the answer to a call that was sent before both ends had found each other. So a call
is repeated until it is answered, and only calls that are harmless to repeat belong here.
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
from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.protocol.requests import ErrorCode, RefusedError
from garage_fleet.ros.topics import CALLS, SERVICES, SHUFFLE_ACTION, Topic

_T = TypeVar("_T")
_LOOK = 0.01  # Seconds between two looks at what has no callback, such as discovery.
_REPEAT = 2.0
_RESTART = 15.0  # Seconds for which a manager that was heard may be gone, as when it restarts.


class NoAnswerError(GarageError):
    """The garage is not running, or cannot be reached."""


class Connection:
    def __init__(self, node: Node, timeout: float) -> None:
        self._node = node
        self._timeout = timeout
        self._news = threading.Condition()
        self._latest: dict[str, tuple[float, Any]] = {}
        self._endpoints: dict[str, Any] = {}

    def latest(self, topic: Topic, *, is_regular: bool = False) -> Any:
        """Return a latched topic's newest message. That of a regular one must not be stale."""
        self._endpoint(topic.name, lambda: topic.subscribe(self._node, partial(self._hear, topic)))
        heard, message = self._until(lambda: self._latest.get(topic.name), self._timeout)
        if is_regular and time.monotonic() - heard > max(self._timeout, _RESTART):
            return self._after(topic, lambda it: it is not message, self._timeout)
        return message

    def next(self, topic: Topic) -> Any:
        """Return a message that was sent after this call began."""
        known = self.latest(topic)
        return self._after(topic, lambda it: it is not known, self._timeout)

    def await_newer(self, topic: Topic, serial: int) -> None:
        self._after(topic, lambda it: it.serial != serial, max(self._timeout, _RESTART))

    def call(self, service: str, **fields: object) -> Any:
        """Return the answer, or raise the refusal that it holds."""
        kind = SERVICES[service]
        call = kind.Request(**_sendable(fields))
        client = self._endpoint(
            service, lambda: self._node.create_client(kind, service, qos_profile=CALLS)
        )
        sent: list[Any] = []
        try:
            answer = self._insist(client.service_is_ready, lambda: client.call_async(call), sent)
        finally:
            for future in sent:
                client.remove_pending_request(future)
        return _accepted(answer)

    def start_shuffle(self, **fields: object) -> None:
        """Return once the shuffle is in the journal, which its first feedback shows."""
        goal = Shuffle.Goal(**_sendable(fields))
        client = self._endpoint(
            SHUFFLE_ACTION, lambda: ActionClient(self._node, Shuffle, SHUFFLE_ACTION)
        )

        def send() -> Future:
            told = Future(executor=self._node.executor)

            def tell(result: Any) -> None:
                if not told.done():
                    told.set_result(result)

            def on_accepted(handle: Future) -> None:
                ended = handle.result().get_result_async()
                ended.add_done_callback(lambda it: tell(it.result().result))

            def ask() -> None:
                accepted = client.send_goal_async(goal, lambda _: tell(Shuffle.Result()))
                accepted.add_done_callback(on_accepted)

            # An action client has no lock: it drops an answer that overtakes the sending thread.
            self._node.executor.create_task(ask)
            return told

        def is_ready() -> bool:
            return self._node.executor is not None and client.server_is_ready()

        _accepted(self._insist(is_ready, send, []))

    def _insist(
        self, is_ready: Callable[[], bool], send: Callable[[], Any], sent: list[Any]
    ) -> Any:
        due = 0.0

        def answer() -> Any:
            nonlocal due
            for future in sent:
                # A refusal is not the last word while a later copy may yet be accepted.
                if future.done() and (future is sent[-1] or not future.result().error_code):
                    return future.result()
            if time.monotonic() >= due and is_ready():
                due = time.monotonic() + _REPEAT * (len(sent) + 1)
                sent.append(send())
                sent[-1].add_done_callback(lambda _: self._wake())
            return None

        try:
            return self._until(answer, self._timeout)
        except NoAnswerError as error:
            if sent:
                message = f"{error}. The call was sent, so check whether it took effect"
                raise NoAnswerError(message) from None
            raise

    def _after(self, topic: Topic, is_new: Callable[[Any], bool], timeout: float) -> Any:
        self._until(lambda: is_new(self._latest[topic.name][1]) or None, timeout)
        return self._latest[topic.name][1]

    def _until(self, find: Callable[[], _T | None], timeout: float) -> _T:
        deadline = time.monotonic() + timeout
        with self._news:
            while (found := find()) is None:
                if time.monotonic() > deadline:
                    domain = self._node.context.get_domain_id()
                    raise NoAnswerError(
                        f"no garage has answered in {self._node.get_namespace()} (ROS domain "
                        f"{domain}) for {timeout:g} s; start one with `garage-fleet up`, or check "
                        "--namespace and ROS_DOMAIN_ID"
                    )
                self._news.wait(_LOOK)
        return found

    def _endpoint(self, name: str, create: Callable[[], Any]) -> Any:
        with self._news:
            if name not in self._endpoints:
                self._endpoints[name] = create()
            return self._endpoints[name]

    def _hear(self, topic: Topic, message: Any) -> None:
        self._latest[topic.name] = time.monotonic(), message
        self._wake()

    def _wake(self) -> None:
        with self._news:
            self._news.notify_all()


def _sendable(fields: dict[str, object]) -> dict[str, object]:
    """Refuse text that ROS would cut short, or could not encode."""
    for name, value in fields.items():
        if isinstance(value, str) and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
            raise InputError(f"the {name.replace('_', ' ')} {value!r} is not valid text")
    return fields


def _accepted(answer: Any) -> Any:
    if answer.error_code in list(ErrorCode)[1:]:
        raise RefusedError(ErrorCode(answer.error_code), answer.error_msg)
    if answer.error_code:
        raise GarageError(answer.error_msg)
    return answer
