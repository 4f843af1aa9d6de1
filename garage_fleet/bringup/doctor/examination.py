"""Listens to a garage and its bases for a few seconds, and says what is wrong with each."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node

from garage_fleet.bringup.doctor.base_checks import BaseChecks
from garage_fleet.bringup.doctor.recording import Recording
from garage_fleet.model.errors import InputError, NoAnswerError
from garage_fleet.model.files.entry import suggest
from garage_fleet.model.floor import Cell
from garage_fleet.model.garage import Garage
from garage_fleet.protocol.messages import Fault, Progress, ShuttleReport, ShuttleState
from garage_fleet.protocol.site_digest import site_of
from garage_fleet.protocol.status import Status
from garage_fleet.ros import topics
from garage_fleet.ros.client import Client
from garage_fleet.ros.convert import from_msg

_GRAPH_SETTLE_TIME = (
    1.0  # Seconds without a change in the ROS graph after which discovery counts as done.
)
_SHORTEST_DISCOVERY = 3.5  # A base may go unseen until it announces itself, every 3 s by default.
_LONGEST_DISCOVERY = 20.0
_OUT = (ShuttleState.FAULTED, ShuttleState.SILENT)


@dataclass(frozen=True)
class Finding:
    """The result for the garage or one shuttle. `summary` is shown if there are no problems."""

    subject: str
    summary: str
    problems: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """What the user must know, although it is not a fault."""


class Examination:
    """Examines a running garage, or only the bases of `file` if no manager answers.

    Raises NoAnswerError if there is neither.
    """

    def __init__(self, client: Client, file: Garage | None) -> None:
        self.status: Status | None = None
        self._client, self._file = client, file
        self._all_announced = time.monotonic() + _SHORTEST_DISCOVERY
        try:
            self.garage, self.status = client.garage(), client.status()
        except NoAnswerError as error:
            if file is None:
                message = f"{error}. To check bases without a garage, name the garage file"
                raise NoAnswerError(message) from None
            self.garage = file

    def run(self, shuttles: Sequence[str], seconds: float) -> list[Finding]:
        """Examine the garage's nodes and `shuttles`, or all if none is named."""
        node, fleet = self._client.node, self._cells()
        for shuttle in shuttles:
            if shuttle not in fleet:
                raise InputError(f"the fleet has no {shuttle!r}; {suggest(shuttle, fleet)}")
        time.sleep(max(0.0, self._all_announced - time.monotonic()))
        _await_discovery(node)
        if (server := os.environ.get("ROS_DISCOVERY_SERVER")) and len(node.get_node_names()) < 2:
            raise NoAnswerError(
                f"the discovery server at {server} shows no other node, so nothing was checked; "
                "see that it runs, and that the bases have the same ROS_DISCOVERY_SERVER"
            )
        with ExitStack() as stack:
            progress = stack.enter_context(Recording(node, topics.PROGRESS))
            chosen = shuttles or sorted(fleet, key=lambda it: (len(it), it))  # s2 before s10.
            bases = {it: BaseChecks(node, it, self.garage.geometry, stack) for it in chosen}
            time.sleep(seconds)
        if self.status is not None:
            self.status = self._client.status()
        heard: dict[str, list[tuple[str, Any]]] = {}
        for batch in progress.messages:
            for it in batch.progress:
                heard.setdefault(it.shuttle, []).append((batch.site, it))
        cells, shown = self._cells(), {it.id: it for it in self._shuttle_reports()}
        running = "the manager and the planner agree" if self.status else "not running"
        findings = [
            Finding("garage", running, tuple(self._garage_problems(set(heard) - set(cells))))
        ]
        for shuttle, base in bases.items():
            own = heard.get(shuttle, [])
            has_moved = len({(it.epoch, it.done) for _, it in own}) > 1
            is_moving = has_moved or any(it.has_ahead for _, it in own)
            problems = list(base.problems(None if is_moving else cells.get(shuttle)))
            problems += self._executor_problems(own)
            problems = problems or list(_as_reported(shown.get(shuttle), own))
            summary = base.summary() + ("" if own else "; no executor yet")
            findings.append(Finding(shuttle, summary, tuple(problems), tuple(base.notes())))
        return findings

    def _shuttle_reports(self) -> Sequence[ShuttleReport]:
        return self.status.shuttles if self.status else ()

    def _cells(self) -> dict[str, Cell | None]:
        """Return the fleet, and for each shuttle that should stand on one cell, which."""
        if self.status is None:
            return {it.shuttle: it.cell for it in self.garage.fleet()}
        # A shuttle that is out of the plan is reported where it really is. Its reason says where it
        # should be.
        return {
            it.id: None if it.route or len(it.holds) > 1 else it.cell
            for it in self._shuttle_reports()
        }

    def _garage_problems(self, unknown_shuttles: set[str]) -> Iterator[str]:
        for shuttle in sorted(unknown_shuttles):
            yield f"an executor runs for {shuttle}, which is not in the fleet; check its id"
        if self.status is None:
            return
        if self._file is not None and site_of(self._file) != site_of(self.garage):
            yield "the manager runs with a different garage file than this one"
        node = self._client.node
        if not node.count_publishers(node.resolve_topic_name(topics.REPORT.name)):
            yield "no planner runs; start it"
        yield from self.status.warnings

    def _executor_problems(self, heard: list[tuple[str, Any]]) -> Iterator[str]:
        if not heard and self.status is not None:
            yield "no executor is heard for it; start one, or check its namespace and ROS_DOMAIN_ID"
        if len({it.session for _, it in heard}) > 1:
            yield Fault.TWIN.reason
        if {site for site, _ in heard} - {site_of(self.garage)}:
            yield "its executor has a different garage file; give every node the same one"


def _as_reported(shown: ShuttleReport | None, heard: list[tuple[str, Any]]) -> Iterator[str]:
    """Yield the fault that the garage reports. It is usually a symptom, so causes come first."""
    if shown is not None and shown.state in _OUT:
        yield shown.reason
    elif heard and (reason := from_msg(Progress, heard[-1][1]).fault.reason):
        yield reason


def _await_discovery(node: Node) -> None:
    known, end = None, time.monotonic() + _LONGEST_DISCOVERY
    while time.monotonic() < end and known != (known := node.get_topic_names_and_types()):
        time.sleep(_GRAPH_SETTLE_TIME)
