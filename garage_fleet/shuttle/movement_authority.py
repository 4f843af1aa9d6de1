"""How far a shuttle may go: the order of visits to each cell (MCP), enforced from progress.

A predecessor that leaves in another direction must be wholly out of the cell first. One that
leaves the same way is followed as soon as it sets off, so that a row shifts as a convoy.
Progress only ever understates how far a peer has gone, so old news is safe news.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from garage_fleet.model.geometry import Geometry
from garage_fleet.protocol.messages import Progress, RouteMove


class Authority(NamedTuple):
    """In metres along the straight run, from the centre of the first move's origin."""

    stop: float
    """Where to come to rest."""
    brink: float
    """What not to pass even if this executor died now, and the base had to time out."""
    clear: int
    """How many of the moves have their cell to themselves."""
    waits_for: str = ""
    """The shuttle that sets the limit, if one does."""


def authority(
    moves: Sequence[RouteMove], peers: Mapping[str, Progress], geometry: Geometry
) -> Authority:
    """Return how far the straight run at the front of `moves` may be driven."""
    direction = moves[0].direction
    length, leeway = geometry.length(direction), geometry.leeway
    clear = 0
    for move in moves:
        if move.direction is not direction:
            break
        before = move.predecessor
        if before is not None:
            start = clear * length
            peer = peers.get(before.shuttle)
            if peer is None or peer.epoch != before.epoch or peer.done < before.number - 1:
                return Authority(start, start + leeway, clear, before.shuttle)
            if peer.done < before.number:
                if not before.same_way or peer.ahead is None:
                    return Authority(start, start + leeway, clear, before.shuttle)
                stop, brink = _behind(peer.ahead, length, geometry)
                return Authority(start + stop, start + brink, clear, before.shuttle)
        clear += 1
    return Authority(clear * length, clear * length + leeway, clear)


def convoy_slack(geometry: Geometry) -> float:
    """Return the metres by which a follower may close on its leader, near a cell's centre.

    While either is within the tolerance of its centre, this keeps the other within the leeway
    of its own. Recovery relies on that to tell where a silent shuttle can be.
    """
    return geometry.leeway - geometry.tolerance


def _behind(ahead: float, length: float, geometry: Geometry) -> tuple[float, float]:
    """Return the stop and the brink behind a leader that has gone `ahead` metres of `length`."""
    leeway, tolerance, slack = geometry.leeway, geometry.tolerance, convoy_slack(geometry)
    # The leader only moves away, so its leeway on this side is ours to use too.
    brink = ahead + 2 * leeway
    if ahead <= leeway + tolerance:
        brink = min(brink, max(ahead, tolerance) + slack)
        return min(max(ahead, 0.0) + slack, max(brink, 0.0)), brink
    # Neither of the two may pass for standing on a cell while they are closer than the slack.
    near, midway = ahead + slack, length - leeway - tolerance
    stop = max(near, min(brink - tolerance, midway))
    return min(stop, length), min(max(near, min(brink, midway)), length + leeway)
