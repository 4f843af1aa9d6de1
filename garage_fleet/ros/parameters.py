"""The types, defaults, bounds and descriptions of every node's parameters.

Each name in `PARAMETERS` is a node that `garage-fleet node` runs. Parameters are read once.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from garage_fleet.model.errors import InputError
from garage_fleet.model.files.entry import suggest
from garage_fleet.planning.planners import DEFAULT_PLANNER, planner_names
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.traffic.settings import TrafficSettings

Value = bool | int | float | str

_Settings = TypeVar("_Settings")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_DAY = 86_400.0


@dataclass(frozen=True)
class Parameter:
    """One parameter of a node. It has the type of its default value."""

    name: str
    default: Value
    description: str
    bounds: tuple[float, float] | None = None
    """The lowest and the highest value, both allowed."""
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """Say in words which values it takes."""
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        kind = _KINDS[type(self.default)]
        return (
            f"{kind} from {self.bounds[0]:.10g} to {self.bounds[1]:.10g}" if self.bounds else kind
        )

    def checked(self, value: Any) -> Value:
        """Return the value in this parameter's type, or raise InputError."""
        if type(self.default) is float and type(value) is int:
            value = float(value)
        is_typed = type(value) is type(self.default)
        if (
            not is_typed
            or (self.bounds and not self.bounds[0] <= value <= self.bounds[1])
            or (self.choices and value not in self.choices)
        ):
            raise InputError(f"parameter {self.name}: {value!r} is not {self.allowed}")
        checked: Value = value
        return checked


GARAGE = Parameter("garage", "paper", "The garage file, or a bundled one: paper or testbed.")
USE_SIM_TIME = Parameter("use_sim_time", False, "Run on the /clock of a simulator of your own.")
"""ROS declares this one itself, on every node."""
_STATE = (
    Parameter("state", "", "The directory of the journals. Empty: one for the namespace."),
    Parameter("keep_state", True, "Keep a journal on disk, so that a restart loses nothing."),
)
_SEED = Parameter("seed", 0, "Seed of every random choice.", (0, 2**31 - 1))
_TRAFFIC, _TUNED = TrafficSettings(), ExecutorSettings()
_PERIOD = Parameter("period", _TUNED.period, "Seconds between two control cycles.", (0.005, 1))
STAMPED = Parameter("enable_stamped_cmd_vel", False, "`cmd_vel` is TwistStamped, not Twist.")
_LOCK_STEP = Parameter(
    "lock_step",
    False,
    "The simulator and the executors wait for each other in every control cycle, and time-outs "
    "count simulated time.",
)
_AUTO_CONFIRM = (
    Parameter("auto_confirm", False, "Confirm each waiting request, in place of its driver."),
    Parameter(
        "driver_time", _TRAFFIC.driver_time, "Seconds that `auto_confirm` waits first.", (0, _DAY)
    ),
)

PARAMETERS: dict[str, tuple[Parameter, ...]] = {
    "manager": (
        GARAGE,
        *_STATE,
        _LOCK_STEP,
        *_AUTO_CONFIRM,
        Parameter(
            "head_start",
            300.0,
            "Priority lets a request overtake those up to so many seconds older.",
            (0, _DAY),
        ),
        Parameter(
            "confirm_warning",
            300.0,
            "Seconds of waiting for a driver after which the status warns.",
            (1, _DAY),
        ),
    ),
    "planner": (
        GARAGE,
        *_STATE,
        _LOCK_STEP,
        *_AUTO_CONFIRM,
        Parameter("planner", DEFAULT_PLANNER, "The planning algorithm.", choices=planner_names()),
        _SEED,
        Parameter(
            "time_limit", 0.0, "Seconds for one plan. 0: the planner's own choice.", (0, 3600)
        ),
        Parameter("horizon", _TRAFFIC.horizon, "How many moves ahead a plan is released.", (1, 99)),
        Parameter(
            "silence_timeout",
            _TRAFFIC.silence_timeout,
            "Seconds for which a shuttle may be silent or faulted before plans avoid it.",
            (1.5, _DAY),
        ),
        Parameter(
            "startup_timeout",
            _TRAFFIC.startup_timeout,
            "Seconds that the garage waits, after a start, for shuttles to say where they are.",
            (0, _DAY),
        ),
        Parameter(
            "port_patience",
            _TRAFFIC.port_patience,
            "Seconds for which an announced port is kept for a request that cannot get there.",
            (0, _DAY),
        ),
    ),
    "executor": (
        GARAGE,
        *_STATE,
        Parameter("shuttle", "", "The one shuttle to drive. Empty: the whole fleet."),
        STAMPED,
        _LOCK_STEP,
        _PERIOD,
        Parameter(
            "progress_period",
            _TUNED.progress_period,
            "Seconds between two progress reports of a moving shuttle.",
            (0.005, 1),
        ),
        Parameter(
            "pose_timeout",
            _TUNED.pose_timeout,
            "Seconds after which a pose is too old to use for driving.",
            (0.01, 5),
        ),
        Parameter(
            "headway_timeout",
            _TUNED.headway_timeout,
            "Seconds for which a shuttle may be commanded to drive without moving.",
            (0.1, _DAY),
        ),
        Parameter(
            "odometry_drift",
            _TUNED.odometry_drift,
            "The largest odometry error, as a fraction of the distance. It limits how far a "
            "shuttle that gets map poses may drive without one.",
            (0, 1),
        ),
        Parameter(
            "require_map_pose",
            _TUNED.require_map_pose,
            "Wait for a `map_pose`, and never assume that a shuttle stands where it was placed.",
        ),
        Parameter(
            "enforce_order",
            _TUNED.enforce_order,
            "If false, shuttles ignore each other and collide. Only for testing the checks.",
        ),
    ),
    "simulator": (
        GARAGE,
        *_STATE,
        Parameter("engine", "builtin", "What moves the bases.", choices=("builtin", "gazebo")),
        Parameter("speed", 1.0, "The most simulated seconds per real second.", (0.01, 1000)),
        STAMPED,
        _LOCK_STEP,
        _PERIOD,
        _SEED,
        Parameter("stall_rate", 0.0, "Stalls per second of each moving base.", (0, 10)),
        Parameter("longest_stall", 4.0, "The most seconds that a stall lasts.", (0, _DAY)),
        Parameter("lag", 0.0, "Seconds until a command takes effect.", (0, 5)),
        Parameter("slip", 0.0, "The fraction of the wheels' travel that is lost.", (0, 0.9)),
        Parameter("noise", 0.0, "The standard deviation of a pose in `map`, in metres.", (0, 10)),
        Parameter(
            "odom_frame",
            "map",
            "With `odom`, each base's odometry has its own origin. Built-in engine only.",
            choices=("map", "odom"),
        ),
        Parameter("map_pose_rate", 0.0, "Map poses per second from a moving base.", (0, 200)),
        Parameter(
            "min_speed", 0.0, "Metres a second below which a base ignores a command.", (0, 10)
        ),
        Parameter(
            "min_turn_rate", 0.0, "Radians a second below which a base does not turn.", (0, 10)
        ),
        Parameter(
            "max_reverse",
            -1.0,
            "The most metres that a base reverses in one go. Negative: no limit.",
            (-1, 1000),
        ),
        Parameter(
            "reboot_rate",
            0.0,
            "Reboots per second of each moving base. It brakes, is silent for up to 2 s, "
            "and its odometry starts again near zero.",
            (0, 10),
        ),
        Parameter(
            "glitch_rate",
            0.0,
            "Localization glitches per second of each moving base. Its pose in `map` is lost, "
            "flipped or wrong by a cell, for up to 0.5 s.",
            (0, 10),
        ),
        Parameter(
            "clock_skew",
            0.0,
            "Seconds by which the bases' clocks are ahead. Unless it is 0, they count their "
            "time-out from a TwistStamped's stamp.",
            (-_DAY, _DAY),
        ),
    ),
    "watchdog": (GARAGE, STAMPED),
    "console": (
        Parameter(
            "console_port", 0, "The web page's port. 0: the first free from 8470.", (0, 65535)
        ),
        Parameter(
            "console_host",
            "127.0.0.1",
            "The address to listen on. Any but loopback needs a secret in GARAGE_FLEET_TOKEN.",
        ),
    ),
}


def resolve(node: str, given: Mapping[str, object]) -> dict[str, Any]:
    """Return all of a node's parameters, or raise InputError naming a bad or unknown one.

    Parameters of other nodes are ignored, so that one parameter file can serve all nodes.
    """
    known = {parameter.name for table in PARAMETERS.values() for parameter in table}
    own = {parameter.name: parameter for parameter in PARAMETERS[node]}
    for name in given:
        if name not in known and not name.startswith(_ROS_OWN):
            raise InputError(f"parameter {name}: the {node} has none such; {suggest(name, own)}")
    return {name: it.checked(given.get(name, it.default)) for name, it in own.items()}


def parse_assignment(text: str) -> tuple[str, Value]:
    """Read `name:=value` or `name=value`, in the type of the parameter of that name."""
    name, _, written = text.partition("=")
    name = name.removesuffix(":").strip()
    known = {parameter.name: parameter for table in PARAMETERS.values() for parameter in table}
    known[USE_SIM_TIME.name] = USE_SIM_TIME
    if name not in known:
        raise InputError(f"parameter {name}: no node has one such; {suggest(name, known)}")
    value: object = written
    if not isinstance(known[name].default, str):
        with suppress(ValueError):
            value = json.loads(written.lower())
    return name, known[name].checked(value)


def settings_from(kind: type[_Settings], parameters: Mapping[str, object]) -> _Settings:
    """Fill a dataclass from the parameters that are named after its fields."""
    names = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in parameters.items() if name in names})
