"""What the manager, the planner and the executors tell each other.

Every message carries state, not an event, and a serial number that only grows. So a lost,
late or repeated message does no harm, and a restarted node just reads the present state.

            Orders             Route
    manager ------> planner ---------> executor
            <------         <---------  ^    |
            Report           Progress   +----+
"""

from dataclasses import dataclass
from enum import StrEnum

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.geometry import Pose


class Mode(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    """No move is released, so everything comes to rest on cell centres."""
    STOPPED = "stopped"
    """The emergency stop: every shuttle brakes where it is."""

    @property
    def reason(self) -> str:
        """The reason that is shown for whatever this mode stops. Empty for RUNNING."""
        reasons = {Mode.PAUSED: "the garage is paused", Mode.STOPPED: "the emergency stop is set"}
        return reasons.get(self, "")


class TaskKind(StrEnum):
    BRING = "bring"
    STOW = "stow"


@dataclass(frozen=True)
class Task:
    id: str
    """The id of its request."""
    kind: TaskKind
    shuttle: str = ""
    """Empty: any shuttle that carries no vehicle."""
    port: Cell | None = None
    """None: any port."""


@dataclass(frozen=True)
class Member:
    """A shuttle of the fleet, with its vehicle and the operator's last commands for it."""

    shuttle: str
    cell: Cell
    """Where it was put down: by the garage file, by joining, or by the operator's `locate`."""
    placed: int
    """Grows each time that it is put down."""
    restored: int = 0
    """Grows each time that the operator returns it to service."""
    vehicle: str = ""
    departure: float | None = None
    """When the vehicle is expected to leave, in seconds since 1970."""
    rank: int = 0
    """The vehicle's place in the garage file's departure order, from 1, or else 0."""
    seen_report: int = 0
    """The serial of the manager's newest report when it was put down. It dates a `locate`."""


@dataclass(frozen=True)
class Orders:
    """From the manager: everything that the planner should work on."""

    serial: int
    site: str
    """The sender's `site_of`: nodes with different garage files must not work together."""
    founded: int
    """Identifies the manager's journal. It is set when the journal is created."""
    mode: Mode
    members: tuple[Member, ...]
    tasks: tuple[Task, ...] = ()
    """In order of precedence."""
    closed: tuple[Cell, ...] = ()
    shuffle: str = ""
    """The id of the open shuffle request, if there is one."""
    shuffle_method: str = ""


@dataclass(frozen=True)
class Halt:
    """From the manager straight to the executors, so that a stop needs no planner."""

    serial: int
    stopped: bool
    founded: int = 0


class Stage(StrEnum):
    QUEUED = "queued"
    MOVING = "moving"
    ARRIVED = "arrived"
    """A bring's shuttle stands pinned on its port."""
    FINISHED = "finished"
    """A stow's shuttle has reached a spot, or a shuffle is complete."""
    FAILED = "failed"


@dataclass(frozen=True)
class TaskReport:
    id: str
    stage: Stage
    shuttle: str = ""
    port: Cell | None = None
    eta: float | None = None
    """Seconds until it arrives."""
    progress: float = 0.0
    """The share of a shuffle's moves that have been released."""
    reason: str = ""
    """Why it waits, or failed."""


class ShuttleState(StrEnum):
    STARTING = "starting"
    """It has not yet reported where it stands."""
    IDLE = "idle"
    MOVING = "moving"
    WAITING = "waiting"
    """It waits for another shuttle to clear its way."""
    PINNED = "pinned"
    """It stays on a port for a driver."""
    STOPPED = "stopped"
    """It has no fault, but the emergency stop is set or it has no room to get onto a cell."""
    FAULTED = "faulted"
    SILENT = "silent"


@dataclass(frozen=True)
class ShuttleReport:
    id: str
    cell: Cell
    state: ShuttleState
    reason: str = ""
    holds: tuple[Cell, ...] = ()
    """While it is out of the plan: the cells where it may be, which nothing else enters."""
    route: tuple[Cell, ...] = ()
    """The cells ahead of it, released and planned."""
    waits_for: str = ""

    @property
    def has_own_trouble(self) -> bool:
        """Tell whether it is stopped for another reason than the emergency stop."""
        if self.state is ShuttleState.STOPPED:
            return self.reason != Mode.STOPPED.reason
        return self.state in (ShuttleState.FAULTED, ShuttleState.SILENT)

    @property
    def asks_for_restore(self) -> bool:
        """Tell whether `restore` may help. Each reason names the commands that can clear it."""
        return "restore" in self.reason


@dataclass(frozen=True)
class Report:
    """From the planner: the state of the tasks and the shuttles."""

    serial: int
    tasks: tuple[TaskReport, ...] = ()
    shuttles: tuple[ShuttleReport, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Predecessor:
    """The move that takes a cell's previous visitor out of it."""

    shuttle: str
    epoch: int
    number: int
    same_way: bool


@dataclass(frozen=True)
class RouteMove:
    number: int
    """Counts from 1 in each epoch."""
    origin: Cell
    direction: Direction
    predecessor: Predecessor | None = None

    @property
    def target(self) -> Cell:
        return self.direction.of(self.origin)


@dataclass(frozen=True)
class Route:
    """From the planner: a shuttle's released moves that are not yet known to be finished.

    A new `epoch` takes back all earlier moves: the executor brakes, and answers with its pose.
    No epoch is used twice, so progress on new moves cannot be mistaken for progress on old ones.
    """

    shuttle: str
    serial: int
    site: str
    session: int
    """The one executor that may follow it. A restarted one must first be asked where it is."""
    epoch: int
    cell: Cell
    placed: int = 0
    """Not 0 while the shuttle has not moved since it was put on `cell`: odometry may anchor."""
    restored: int = 0
    moves: tuple[RouteMove, ...] = ()


class Fault(StrEnum):
    """Why an executor holds its shuttle still."""

    NONE = "none"
    POSE_STALE = "pose_stale"
    POSE_LOST = "pose_lost"
    SAFETY_STOP = "safety_stop"
    OFF_CORRIDOR = "off_corridor"
    NO_HEADWAY = "no_headway"
    TWIN = "twin"
    WRONG_SITE = "wrong_site"
    BAD_ROUTE = "bad_route"
    JOURNAL = "journal"
    CLOCK_SKEW = "clock_skew"
    POSE_IMPOSSIBLE = "pose_impossible"

    @property
    def reason(self) -> str:
        return _REASONS[self]

    @property
    def is_latched(self) -> bool:
        """Tell whether it lasts until the operator returns the shuttle to service."""
        return self in (Fault.OFF_CORRIDOR, Fault.NO_HEADWAY, Fault.BAD_ROUTE, Fault.CLOCK_SKEW)


_REASONS = {
    Fault.NONE: "",
    Fault.POSE_STALE: "its odometry has stopped coming, or its map poses no longer confirm it",
    Fault.POSE_LOST: "its odometry was reset or has no anchor; give it a map pose, or locate it",
    Fault.SAFETY_STOP: "its safety_stop input is set",
    Fault.OFF_CORRIDOR: "it left its corridor; set it straight, then restore or locate it",
    Fault.NO_HEADWAY: (
        "it makes no headway; clear its way, see that it stands where it is shown, and restore it"
    ),
    Fault.TWIN: "two executors run with its id; end one of them",
    Fault.WRONG_SITE: "its executor and the planner have different garage files",
    Fault.BAD_ROUTE: "it was sent a route that it cannot drive; restore it",
    Fault.JOURNAL: "its executor cannot write its journal; free some disk space",
    Fault.CLOCK_SKEW: (
        "it does not move, and its odometry's stamps are missing or differ from its executor's "
        "clock; synchronise the clocks, see that its way is clear, and restore it"
    ),
    Fault.POSE_IMPOSSIBLE: (
        "its poses are invalid, flipped or have jumped; check its tracker, or locate it if it "
        "was moved"
    ),
}


@dataclass(frozen=True)
class Progress:
    """From an executor, to the planner and to its peers."""

    shuttle: str
    session: int
    """Drawn at random each time that an executor starts."""
    serial: int
    """Grows within a session."""
    route: int = 0
    """The serial of the newest route that it has."""
    epoch: int = 0
    """The epoch that it has answered, by coming to rest. 0 while it has not."""
    done: int = 0
    """The number of the last move of this epoch that it has finished."""
    ahead: float | None = None
    """Metres that it has driven in the next move. None until it starts that move."""
    pose: Pose | None = None
    fault: Fault = Fault.NONE
    waits_for: str = ""
