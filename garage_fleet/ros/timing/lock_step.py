"""Lets a simulator outrun the wall clock without outrunning its executors.

    simulator:  odom, odom, ..., step                               (moves the bases)  odom, ...
    executor:                          cmd_vel, cmd_vel, ..., step_done

Topics keep no order among themselves, so each `Step` names the messages that go with it. The
simulator repeats a step until it is complete, and an executor answers each repeat. So a lost
message is found by counting repeats, and a slow process only slows the simulation down.
"""

import math
from collections.abc import Callable, Iterable

from garage_fleet.ros.namespaces import executor_name

REPEAT_PERIOD = 0.1
"""Real seconds after which a step that is not complete is sent again."""
REPEATS = 2
"""A message counts as lost if it has not come when the `Step` that names it has been repeated so
often. The repeats travel behind it, and show that both processes have run since."""
PATIENCE = 2.0
"""Real seconds after which the simulator goes on without an executor that has ended, or that runs
on another machine. It waits for any other without limit."""
_FLEET = executor_name()
_CATCH_UP = 0.1  # Seconds of delay that a simulator makes up for.
_MOST_LEAD = 1.0  # Seconds by which one clock's lead over the other is remembered.


class LockStepClock:
    """The clock of every time-out in lock step: simulated time, but never faster than real time.

    It stands still while the simulation waits for a busy process. In a fast simulation it keeps
    to real time, because messages travel no faster, and so that heartbeats cost no more.
    """

    def __init__(self) -> None:
        self.now = 0.0
        self._last = (math.inf, math.inf)
        self._simulated_lead = self._real_lead = 0.0

    def advance(self, simulated: float, real: float) -> None:
        """Take a reading of both clocks. A gap since the last one counts as a second at most."""
        (last_simulated, last_real), self._last = self._last, (simulated, real)
        by_simulated = min(self._simulated_lead + max(simulated - last_simulated, 0.0), _MOST_LEAD)
        by_real = min(self._real_lead + max(real - last_real, 0.0), _MOST_LEAD)
        passed = min(by_simulated, by_real)
        self._simulated_lead, self._real_lead = by_simulated - passed, by_real - passed
        self.now += passed


class Awaited:
    """One sender's messages of one step: which shuttles' are due, and which have come."""

    def __init__(self) -> None:
        self._come: set[str] = set()
        self._missing: set[str] = set()
        self._times_named = 0

    @property
    def is_complete(self) -> bool:
        return self._times_named > (REPEATS if self._missing else 0)

    def expect(self, shuttles: Iterable[str]) -> None:
        """Note the shuttles that a `Step`, or a repeat of it, names."""
        self._missing = set(shuttles) - self._come
        self._times_named += 1

    def receive(self, shuttle: str) -> bool:
        """Note a message. Return whether it was the last one missing."""
        self._come.add(shuttle)
        was_last = len(self._missing) == 1 and shuttle in self._missing
        self._missing.discard(shuttle)
        return was_last


class Followers:
    """The executor nodes that a simulator waits for.

    `is_running` tells whether a sender's process lives on this machine. The fleet's executor is
    waited for from its start, since it can take long to connect to a large fleet.
    """

    def __init__(self, is_running: Callable[[str], bool]) -> None:
        self._is_running = is_running
        self._known: set[str] = set()
        self._commands: dict[str, Awaited] = {}
        self._time = self._sent = self._asked = 0.0

    @property
    def are_present(self) -> bool:
        return bool(self._known)

    @property
    def awaited(self) -> list[str]:
        """Those whose answer to the last step, or whose commands, have yet to come."""
        return [sender for sender, commands in self._commands.items() if not commands.is_complete]

    def on_step(self, now: float, time: float) -> None:
        self._time, self._sent, self._asked = time, now, now
        if _FLEET not in self._known and self._is_running(_FLEET):
            self._known.add(_FLEET)
        self._commands = {sender: Awaited() for sender in self._known}

    def on_command(self, shuttle: str) -> bool:
        """Return whether this was the last command that some executor's answer had named."""
        were_last = [commands.receive(shuttle) for commands in self._commands.values()]
        return any(were_last)

    def on_done(self, sender: str, time: float, shuttles: Iterable[str]) -> None:
        self._known.add(sender)
        if time == self._time and sender in self._commands:
            self._commands[sender].expect(shuttles)

    def needs_reminder(self, now: float) -> bool:
        """Tell whether to send the step again now, since some message may have been lost."""
        if now - self._asked <= REPEAT_PERIOD or not self.awaited:
            return False
        self._asked = now
        return True

    def are_ready(self, now: float) -> bool:
        for sender in self.awaited if now - self._sent > PATIENCE else ():
            if not self._is_running(sender):
                self._known.discard(sender)
                del self._commands[sender]
        return not self.awaited


class Pace:
    """Says how many periods a simulator may do now. Time lost to a busy machine stays lost."""

    def __init__(self, period: float, speed: float) -> None:
        self._period = period
        self._speed = speed
        self._owed = 0.0
        self._last = math.inf

    @property
    def interval(self) -> float:
        """Seconds between two looks at whether a step is due."""
        return min(max(self._period / self._speed / 4, 0.005), 0.05)

    def periods_due(self, now: float, *, may_hurry: bool) -> int:
        speed = self._speed if may_hurry else min(self._speed, 1.0)
        self._owed += max(now - self._last, 0.0) * speed / self._period
        self._owed, self._last = min(self._owed, 2 + _CATCH_UP * speed / self._period), now
        return int(self._owed)

    def spend(self, periods: int) -> None:
        self._owed -= periods
