"""Runs a node, either as a whole process or in a background thread."""

import gc
import importlib
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stderr

import rclpy
from rclpy.context import Context
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.ros.garage_node import GarageNode
from garage_fleet.ros.process_exit import on_exit_signal, when_parent_ends
from garage_fleet.ros.timing.clock_steps import when_clock_is_set_back
from garage_fleet.ros.transport import prefer_udp

# Give each namespace its own simulated clock. The first remapping of a name wins, so a user's
# remapping overrides this one.
_OWN_CLOCK = ("--ros-args", "-r", "/clock:=clock")
_SHUTDOWN_TIMEOUT = 5  # Seconds that a node gets to shut down cleanly.


def run_node(
    name: str,
    module: str,
    ros_args: Sequence[str],
    *,
    while_starting: AbstractContextManager[None],
    supervised: bool = False,
) -> None:
    """Run the `NODE` of `module` until SIGINT or SIGTERM, or its supervisor's end.

    Raises InputError if it refuses to start, and GarageError if it cannot go on.
    """
    stop = threading.Event()
    on_exit_signal(_abandon_start)
    if supervised:
        when_parent_ends(lambda: _stop_or_exit(stop))
    _init([name, *ros_args, *_OWN_CLOCK])
    try:
        with while_starting:
            node = _create(name, module)
        on_exit_signal(stop.set)
        gc.freeze()  # Keep garbage collections short, so that they do not delay callbacks.
        try:
            _spin(node, stop)
        finally:
            node.close()
            # The node has shut down safely. Leaving DDS can hang while it holds Python's global
            # interpreter lock, and then only a signal can end this process.
            # A supervisor ignores the exit status here.
            signal.alarm(2 if supervised else _SHUTDOWN_TIMEOUT)
            node.destroy_node()
    finally:
        rclpy.try_shutdown()


@contextmanager
def background_node(name: str, namespace: str) -> Iterator[Node]:
    """Yield a minimal node that spins in its own thread. It installs no signal handlers."""
    context, stop = Context(), threading.Event()
    _init([name, "--ros-args", "--disable-external-lib-logs"], context)
    node = Node(
        name,
        namespace=namespace,
        context=context,
        enable_rosout=False,
        start_parameter_services=False,
    )
    executor = _executor(node)
    thread = threading.Thread(target=_spin, args=(node, stop, executor), name=name, daemon=True)
    thread.start()
    try:
        yield node
    finally:
        stop.set()
        executor.create_task(lambda: None)
        thread.join()
        node.destroy_node()
        context.try_shutdown()


def _init(args: list[str], context: Context | None = None) -> None:
    prefer_udp()
    try:
        # rclpy's own handlers would shut ROS down before a last zero velocity got out.
        rclpy.init(args=args, context=context, signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy's exceptions have no public base class.
        raise InputError(f"ROS refuses its arguments or its ROS_* variables: {error}") from error


def _create(name: str, module: str) -> GarageNode:
    try:
        node: GarageNode = importlib.import_module(module).NODE()
    except GarageError as error:
        raise InputError(f"the {name} cannot start: {error}") from error
    return node


def _executor(node: Node) -> Executor:
    try:
        from rclpy.experimental import EventsExecutor as Best
    except ImportError:
        warnings.warn("this rclpy has no EventsExecutor; a large fleet will be slow", stacklevel=1)
        Best = SingleThreadedExecutor  # noqa: N806
    # The executor passes standard error to `faulthandler`, which fails on the replacement stream of
    # a notebook.
    with redirect_stderr(sys.__stderr__):
        executor = Best(context=node.context)
    executor.add_node(node)
    return executor


def _spin(node: Node, stop: threading.Event, executor: Executor | None = None) -> None:
    executor = executor or _executor(node)

    def restart_timers() -> None:
        for timer in node.timers:
            if not timer.is_canceled():
                timer.reset()

    try:
        # rclpy's wheels are built for a C library that can only wait for a wall-clock time, even
        # for a steady timer. If the wall clock is set back, timers are late unless they are
        # restarted.
        with when_clock_is_set_back(lambda: executor.create_task(restart_timers)):
            while not stop.is_set():
                # Without a time-out, the events executor uses a whole core and fires no timer.
                executor.spin_once(timeout_sec=0.1)
    finally:
        executor.remove_node(node)


def _abandon_start() -> None:
    """Exit at once. A large fleet is slow to set up, and no base has had a command yet."""
    signal.alarm(1)
    sys.exit(0)


def _stop_or_exit(stop: threading.Event) -> None:
    stop.set()
    time.sleep(_SHUTDOWN_TIMEOUT)
    os._exit(1)
