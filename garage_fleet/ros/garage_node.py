"""The base class of every node: checked parameters, journals, and callbacks that catch errors."""

import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription
from rclpy.time import Time

from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.model.files.bundled import garage_path
from garage_fleet.model.files.garage_file import load_garage
from garage_fleet.model.files.garage_size import check_connected_size, check_live_size
from garage_fleet.model.garage import Garage
from garage_fleet.model.progress import stage
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.ros.convert import from_msg
from garage_fleet.ros.namespaces import DEFAULT_NAMESPACE, default_state
from garage_fleet.ros.parameters import PARAMETERS, resolve
from garage_fleet.ros.timing.lock_step import LockStepClock
from garage_fleet.ros.timing.presence import NameTakenError, Presence
from garage_fleet.ros.topics import CLOCK, Topic

_P = ParamSpec("_P")
_T = TypeVar("_T")
# The limit keeps a stream of bad messages from filling the memory.
_MAX_REMEMBERED_LOG_LINES = 1000


class GarageNode(Node):  # type: ignore[misc]
    """A node whose `settings` are the parameters of its `kind`.

    An exception in a callback made with `listen` or `every` is logged, and the node keeps running.
    Only a GarageError other than InputError ends it: that means that the node cannot continue.
    """

    def __init__(self, kind: str) -> None:
        super().__init__(kind, namespace=DEFAULT_NAMESPACE)
        given = {name: it.value for name, it in self._parameter_overrides.items()}
        self.settings = resolve(kind, given)
        for parameter in PARAMETERS[kind]:
            descriptor = ParameterDescriptor(
                description=parameter.description,
                additional_constraints=parameter.allowed,
                read_only=True,
            )
            value = self.settings[parameter.name]
            self.declare_parameter(parameter.name, value, descriptor, ignore_override=True)
        self.log = self.get_logger()
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._journals: list[Journal] = []
        self._logged: set[str] = set()
        self._lock_step_clock = LockStepClock() if self.settings.get("lock_step") else None
        if self.uses_sim_time and self.resolve_topic_name("/clock") == "/clock":
            self.listen(CLOCK, self._on_own_clock)

    @property
    def uses_sim_time(self) -> bool:
        return bool(self.get_parameter_or("use_sim_time", Parameter("", value=False)).value)

    def clock_time(self) -> float:
        """Return the ROS time in seconds. Simulated time is 0 until its first message arrives."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    def timeout_time(self) -> float:
        """Return the seconds that time-outs count: simulated in lock step, otherwise steady."""
        return self._lock_step_clock.now if self._lock_step_clock else time.monotonic()

    def on_simulated_time(self, seconds: float) -> None:
        """Advance `timeout_time`. In lock step, a node calls this as the simulation goes on."""
        if self._lock_step_clock:
            self._lock_step_clock.advance(seconds, time.monotonic())

    def announce(self, name: str) -> None:
        """Let the garage's other nodes on this computer see that this process is alive."""
        self._presence = Presence(f"{self.get_namespace()} {name}")
        with suppress(NameTakenError):  # The garage detects a duplicate node by its messages.
            self._presence.hold()

    def is_running(self, name: str) -> bool:
        """Tell whether the node that announced this name is alive on this computer."""
        return Presence(f"{self.get_namespace()} {name}").is_held()

    def load_garage(self, *, connects_to_all: bool = False) -> Garage:
        """Read the garage file. A node that connects to every base accepts a smaller fleet."""
        check = check_connected_size if connects_to_all else check_live_size
        with stage(f"reading {self.settings['garage']}"):
            return load_garage(garage_path(self.settings["garage"]), check)

    def open_journal(self, garage: Garage, owner: str, *, durable: bool) -> Journal:
        path = None
        if self.settings["keep_state"]:
            state = self.settings["state"] or default_state(self.get_namespace())
            path = Path(state).expanduser() / f"{owner}.sqlite"
        journal = Journal(path, owner=owner, floor=floor_of(garage), durable=durable)
        self._journals.append(journal)
        return journal

    def listen(
        self, topic: Topic, callback: Callable[[Any], None], qos: QoSProfile | None = None
    ) -> Subscription:
        """Subscribe to a topic, with a `guarded` callback."""
        return topic.subscribe(self, self.guarded(callback), qos)

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """Call back periodically in real time, which runs on while simulated time is paused."""
        self.create_timer(seconds, self.guarded(callback), clock=self._steady)

    def soon(self, callback: Callable[[], None]) -> None:
        """Call back once, after the callbacks that are already queued. This is thread-safe."""
        if (executor := self.executor) is not None:
            executor.create_task(self.guarded(callback))

    def each(self, kind: type[_T], messages: Iterable[Any]) -> Iterator[_T]:
        """Convert a batch of messages. Skip and log a malformed one, and keep the others."""
        for message in messages:
            try:
                yield from_msg(kind, message)
            except InputError as error:
                self.warn_once(f"ignoring a malformed message: {error}")

    def guarded(self, callback: Callable[_P, None]) -> Callable[_P, None]:
        """Wrap a callback, so that a malformed message or a bug is logged and ends nothing."""

        def call(*args: _P.args, **kwargs: _P.kwargs) -> None:
            try:
                callback(*args, **kwargs)
            except InputError as error:
                self.warn_once(f"ignoring a malformed message: {error}")
            except GarageError:
                raise
            except Exception:
                self.on_defect()

        return call

    def warn_once(self, text: str) -> None:
        if self._is_first_time(text):
            self.log.warning(text)

    def on_defect(self) -> None:
        """Log an unexpected exception. Call this inside the `except` block that caught it."""
        if self._is_first_time(trace := traceback.format_exc()):
            self.log.error(f"this is a defect of garage_fleet; please report it:\n{trace}")

    def close(self) -> None:
        """Shut down safely. This is called once, while messages can still be sent."""
        for journal in self._journals:
            journal.close()

    def _on_own_clock(self, message: Any) -> None:
        """Follow the namespace's clock, as `garage-fleet world` sends it, if there is no /clock."""
        if not self.count_publishers("/clock"):
            self.get_clock().set_ros_time_override(Time.from_msg(message.clock))

    def _is_first_time(self, text: str) -> bool:
        if text in self._logged:
            return False
        if len(self._logged) >= _MAX_REMEMBERED_LOG_LINES:
            self._logged.clear()
        self._logged.add(text)
        return True
