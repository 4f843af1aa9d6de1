"""Lock step lets a simulator run faster than real time, but never ahead of its executors.

    simulator:  odom, odom, ..., step                               (moves the bases)  odom, ...
    executor:                          cmd_vel, cmd_vel, ..., step_done

Messages on different topics can arrive in any order, so each `Step` lists the messages that belong
to it. The simulator repeats a step until it is complete, and an executor answers each repeat. So a
lost message is detected by counting repeats, and a slow process only slows the simulation down.
"""

import math
from collections.abc import Callable, Iterable

from garage_fleet.ros.namespaces import executor_name

REPEAT_PERIOD = 0.1
"""Real seconds after which a step that is not complete is sent again."""
REPEATS = 2
"""After this many repeats of a `Step`, a message that it lists counts as lost.

The repeats were sent after that message, so they show that both processes have run since.
"""
PATIENCE = 2.0
"""Real seconds to wait for an executor that has ended, or that runs on another computer.

The simulator waits without limit for an executor that is alive on this computer.
"""
_FLEET = executor_name()
_CATCH_UP = 0.1  # Seconds of delay that a simulator makes up for.
_MAX_LEAD = 1.0  # The largest lead of one clock over the other that is remembered, in seconds.


class LockStepClock:
    """The clock of every time-out in lock step: simulated time, but never faster than real time.

    It stands still while the simulation waits for a busy process. In a fast simulation it follows
    real time, because messages do not travel any faster, and so that heartbeats do not cost more.
    """

    def __init__(self) -> None:
        self.now = 0.0
        self._last = (math.inf, math.inf)
        self._simulated_lead = self._real_lead = 0.0

    def advance(self, simulated: float, real: float) -> None:
        """Take a reading of both clocks. A gap since the last one counts as a second at most."""
        (last_simulated, last_real), self._last = self._last, (simulated, real)
        by_simulated = min(self._simulated_lead + max(simulated - last_simulated, 0.0), _MAX_LEAD)
        by_real = min(self._real_lead + max(real - last_real, 0.0), _MAX_LEAD)
        passed = min(by_simulated, by_real)
        self._simulated_lead, self._real_lead = by_simulated - passed, by_real - passed
        self.now += passed


class StepMessages:
    """Tracks one sender's messages in one step: which are expected, and which have arrived."""

    def __init__(self) -> None:
        self._received: set[str] = set()
        self._missing: set[str] = set()
        self._times_listed = 0

    @property
    def is_complete(self) -> bool:
        return self._times_listed > (REPEATS if self._missing else 0)

    def expect(self, shuttles: Iterable[str]) -> None:
        """Note the shuttles that a `Step`, or a repeat of it, names."""
        self._missing = set(shuttles) - self._received
        self._times_listed += 1

    def receive(self, shuttle: str) -> bool:
        """Note a message. Return whether it was the last one missing."""
        self._received.add(shuttle)
        was_last = len(self._missing) == 1 and shuttle in self._missing
        self._missing.discard(shuttle)
        return was_last


class ExecutorBarrier:
    """Makes a simulator wait until every executor node has answered the last step.

    `is_running` tells whether a sender's process is alive on this computer. The node that runs the
    whole fleet is waited for as soon as it starts, because it can be slow to connect to a large
    fleet.
    """

    def __init__(self, is_running: Callable[[str], bool]) -> None:
        self._is_running = is_running
        self._known: set[str] = set()
        self._commands: dict[str, StepMessages] = {}
        self._time = self._sent = self._asked = 0.0

    @property
    def are_present(self) -> bool:
        return bool(self._known)

    @property
    def awaited(self) -> list[str]:
        """The executor nodes whose answer or commands for the last step have not arrived."""
        return [sender for sender, commands in self._commands.items() if not commands.is_complete]

    def on_step(self, now: float, time: float) -> None:
        self._time, self._sent, self._asked = time, now, now
        if _FLEET not in self._known and self._is_running(_FLEET):
            self._known.add(_FLEET)
        self._commands = {sender: StepMessages() for sender in self._known}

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
    """Paces a simulator against real time. It does not make up for long delays."""

    def __init__(self, period: float, speed: float) -> None:
        self._period = period
        self._speed = speed
        self._owed = 0.0
        self._last = math.inf

    @property
    def interval(self) -> float:
        """Seconds between two checks of whether a step is due."""
        return min(max(self._period / self._speed / 4, 0.005), 0.05)

    def periods_due(self, now: float, *, may_hurry: bool) -> int:
        speed = self._speed if may_hurry else min(self._speed, 1.0)
        self._owed += max(now - self._last, 0.0) * speed / self._period
        self._owed, self._last = min(self._owed, 2 + _CATCH_UP * speed / self._period), now
        return int(self._owed)

    def spend(self, periods: int) -> None:
        self._owed -= periods
