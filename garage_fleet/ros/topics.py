"""The garage's topics and services: each one's name, type and quality of service."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, String

from garage_fleet import msg, srv

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1)
ANY_SENDER = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""A subscription with this profile matches both best-effort and reliable publishers."""
QUEUED = QoSProfile(depth=256)
PROMPT = QoSProfile(depth=256, reliability=ReliabilityPolicy.BEST_EFFORT)
"""Best effort, for a lossy link.

A reliable subscription holds newer messages back until a lost one is resent, which takes seconds.
"""
CALLS = QoSProfile(depth=4096)
"""Deep enough that a burst of calls is answered in full."""


@dataclass(frozen=True)
class Topic:
    name: str
    type: Any
    publisher_qos: QoSProfile
    subscriber_qos: QoSProfile
    raw: bool = False
    """Subscribers get the serialized message."""

    def of(self, shuttle: str) -> "Topic":
        """Return one shuttle's topic."""
        return replace(self, name=f"{shuttle}/{self.name}")

    # Without rclpy's default event handlers an endpoint is several times cheaper to create.
    def publisher(self, node: Node) -> Publisher:
        quiet = PublisherEventCallbacks(use_default_callbacks=False)
        return node.create_publisher(
            self.type, self.name, self.publisher_qos, event_callbacks=quiet
        )

    def subscribe(
        self, node: Node, callback: Callable[[Any], None], qos: QoSProfile | None = None
    ) -> Subscription:
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        qos = qos or self.subscriber_qos
        return node.create_subscription(
            self.type, self.name, callback, qos, event_callbacks=quiet, raw=self.raw
        )


LAYOUT = Topic("layout", msg.Layout, LATCHED, LATCHED)
STATUS = Topic("status", msg.Status, LATCHED, LATCHED)
ORDERS = Topic("orders", msg.Orders, LATCHED, LATCHED)
HALT = Topic("halt", msg.Halt, LATCHED, LATCHED)
REPORT = Topic("report", msg.Report, LATCHED, LATCHED)
ROUTES = Topic("routes", msg.RouteArray, QUEUED, QUEUED)
PROGRESS = Topic("progress", msg.ProgressArray, QUEUED, QUEUED)

CLOCK = Topic("clock", Clock, NEWEST, ANY_SENDER)
STEP = Topic("step", msg.Step, NEWEST, ANY_SENDER)
STEP_DONE = Topic("step_done", msg.Step, NEWEST, QUEUED)
CONTACTS = Topic("contacts", msg.Contacts, LATCHED, LATCHED)

CONSOLE = Topic("console_address", String, LATCHED, LATCHED)

ODOM = Topic("odom", Odometry, NEWEST, ANY_SENDER)
MAP_POSE = Topic("map_pose", PoseStamped, NEWEST, ANY_SENDER)
SAFETY_STOP = Topic("safety_stop", Bool, LATCHED, ANY_SENDER)


def cmd_vel(stamped: bool = False) -> Topic:
    return Topic("cmd_vel", TwistStamped if stamped else Twist, NEWEST, ANY_SENDER)


SERVICES: dict[str, Any] = {
    "park": srv.Park,
    "retrieve": srv.Retrieve,
    "confirm": srv.RequestById,
    "cancel": srv.RequestById,
    "set_departure": srv.SetDeparture,
    "get_request": srv.RequestById,
    "get_vehicle": srv.GetVehicle,
    "get_history": srv.GetHistory,
    "pause": srv.Control,
    "emergency_stop": srv.Control,
    "resume": srv.Control,
    "set_closed": srv.SetClosed,
    "locate": srv.Locate,
    "restore": srv.ShuttleById,
    "remove": srv.ShuttleById,
    "join": srv.Join,
    "leave": srv.Leave,
}
SHUFFLE_ACTION = "shuffle"
