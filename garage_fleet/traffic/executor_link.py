"""What the planner knows of its connection to one executor."""

import math
from dataclasses import dataclass, replace

from garage_fleet.protocol.messages import Fault, Progress

_FAR = 1e6  # Metres or radians beyond which a pose is invalid.
_RESEND_UNANSWERED = 0.25
_RESEND = 1.0
_FLAP_WINDOW = 10.0  # Seconds. See `is_flapping`.


@dataclass
class ExecutorLink:
    timeout: float
    _received: float = -math.inf
    progress: Progress | None = None
    """The newest message."""
    _former_session: int | None = None
    _twin_seen: float = -math.inf
    _faulty_since: float = math.inf
    _dropouts: int = 0
    _dropped_out: float = -math.inf
    _sent: float = -math.inf
    _newest_route: int = 0
    _unanswered_route: int = 0
    _unanswered_since: float = math.inf

    def receive(self, now: float, progress: Progress) -> bool:
        """Record a message. Return False if it is a repeat, or older than the last one."""
        last = self.progress
        if last is not None and last.session != progress.session:
            if progress.session == self._former_session:
                self._twin_seen = now
            self._former_session = last.session
        elif last is not None and progress.serial <= last.serial:
            return False
        if progress.pose is not None and not all(abs(part) < _FAR for part in progress.pose):
            progress = replace(progress, pose=None)
        self._received, self.progress = now, progress
        healthy = progress.fault is Fault.NONE
        self._faulty_since = math.inf if healthy else min(self._faulty_since, now)
        if progress.route >= self._newest_route:
            self._unanswered_since = math.inf
        elif progress.route >= self._unanswered_route:
            self._unanswered_route, self._unanswered_since = self._newest_route, self._sent
        return True

    def note_sent(self, now: float, serial: int) -> None:
        self._sent, self._newest_route = now, serial
        if self._unanswered_since == math.inf:
            self._unanswered_route, self._unanswered_since = serial, now

    def note_dropout(self, now: float) -> None:
        self._dropouts = self._dropouts + 1 if now - self._dropped_out < _FLAP_WINDOW else 1
        self._dropped_out = now

    def is_flapping(self, now: float) -> bool:
        """Tell whether it drops out so often that no plan with it would last.

        That is three dropouts, each within the window of the last. It ends after a quiet window.
        """
        return self._dropouts >= 3 and now - self._dropped_out < _FLAP_WINDOW

    def wants_resend(self, now: float, is_busy: bool) -> bool:
        """Tell whether to resend the route: it may be lost, or list finished predecessors."""
        if now - self._unanswered_since <= self.timeout and self._unanswered_since < math.inf:
            return now - self._sent >= _RESEND_UNANSWERED
        return (is_busy or self._unanswered_since < math.inf) and now - self._sent >= _RESEND

    def fault(self, now: float) -> Fault:
        """Return the executor's own fault, or TWIN while two executors report with one id."""
        if now - self._twin_seen <= self.timeout:
            return Fault.TWIN
        return self.progress.fault if self.progress else Fault.NONE

    def is_silent(self, now: float) -> bool:
        return now - self._received > self.timeout

    def ignores_routes(self, now: float) -> bool:
        return now - self._unanswered_since > self.timeout

    def has_failed(self, now: float) -> bool:
        """Tell whether a fault is latched, or a fault or silence has outlasted the timeout."""
        lasting = now - self._faulty_since > self.timeout or self.fault(now).is_latched
        return lasting or self.is_silent(now) or self.ignores_routes(now)
