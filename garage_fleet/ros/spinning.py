"""Runs a node: as the whole of a process, or in a thread beside other work."""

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
from garage_fleet.ros.process_exit import when_parent_ends, when_told_to_end
from garage_fleet.ros.timing.clock_steps import when_clock_is_set_back
from garage_fleet.ros.transport import prefer_udp

# Each namespace has a simulated clock of its own. The first rule for a name wins, so a user's does.
_OWN_CLOCK = ("--ros-args", "-r", "/clock:=clock")
_LAST_GRACE = 5  # Seconds for a node to close in good order.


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
    when_told_to_end(_abandon_start)
    if supervised:
        when_parent_ends(lambda: _stop_or_exit(stop))
    _init([name, *ros_args, *_OWN_CLOCK])
    try:
        with while_starting:
            node = _create(name, module)
        when_told_to_end(stop.set)
        gc.freeze()  # So that no collection holds a callback up by looking through all of this.
        try:
            _spin(node, stop)
        finally:
            node.close()
            # All is safe by now. Leaving DDS can spin for ever with the interpreter's lock held,
            # and then only the system can end this process.
            signal.alarm(2 if supervised else _LAST_GRACE)  # A supervisor reads no last status.
            node.destroy_node()
    finally:
        rclpy.try_shutdown()


@contextmanager
def background_node(name: str, namespace: str) -> Iterator[Node]:
    """Yield a light node, whose callbacks run in a thread of their own. It leaves signals alone."""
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
    except Exception as error:  # rclpy's have no public base class.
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
    # It hands standard error to `faulthandler`, which fails on a notebook's stand-in for it.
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
        # rclpy's wheels are built for a C library that can wait only for a time on the wall clock,
        # even on behalf of a steady timer. Set that clock back, and they oversleep unless woken.
        with when_clock_is_set_back(lambda: executor.create_task(restart_timers)):
            while not stop.is_set():
                # Without a time-out the events executor burns a core, and fires no timer.
                executor.spin_once(timeout_sec=0.1)
    finally:
        executor.remove_node(node)


def _abandon_start() -> None:
    """End at once: a large fleet takes long to set up, and no base has been commanded yet."""
    signal.alarm(1)
    sys.exit(0)


def _stop_or_exit(stop: threading.Event) -> None:
    stop.set()
    time.sleep(_LAST_GRACE)
    os._exit(1)
