"""How far a shuttle may drive, given the progress of the shuttles ahead of it.

This enforces the planned order of visits to each cell: the minimal communication policy (MCP).

A predecessor that leaves in another direction must be completely out of the cell first. One that
leaves in the same direction is followed as soon as it starts, so that a row moves as a convoy.
Progress never overstates how far a shuttle has gone, so an old message is always safe to use.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from garage_fleet.model.geometry import Geometry
from garage_fleet.protocol.messages import Progress, RouteMove


class Authority(NamedTuple):
    """How far to drive, in metres along the straight run from the first move's origin."""

    stop: float
    """Where to come to rest."""
    hard_limit: float
    """The point that the base must not pass, even if the executor dies and the base times out."""
    clear: int
    """How many of the moves have a target cell that is completely free."""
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
                stop, hard_limit = _behind(peer.ahead, length, geometry)
                return Authority(start + stop, start + hard_limit, clear, before.shuttle)
        clear += 1
    return Authority(clear * length, clear * length + leeway, clear)


def convoy_slack(geometry: Geometry) -> float:
    """Return the metres by which a follower may close on its leader, near a cell's centre.

    While either is within the tolerance of its centre, this keeps the other within the leeway
    of its own. Recovery relies on that to tell where a silent shuttle can be.
    """
    return geometry.leeway - geometry.tolerance


def _behind(ahead: float, length: float, geometry: Geometry) -> tuple[float, float]:
    """Return the stop and the hard limit behind a leader that is `ahead` metres into its move."""
    leeway, tolerance, slack = geometry.leeway, geometry.tolerance, convoy_slack(geometry)
    # The leader only moves away, so the follower may use the leader's leeway on this side too.
    hard_limit = ahead + 2 * leeway
    if ahead <= leeway + tolerance:
        hard_limit = min(hard_limit, max(ahead, tolerance) + slack)
        return min(max(ahead, 0.0) + slack, max(hard_limit, 0.0)), hard_limit
    # While the two are closer than the slack allows, neither may appear to stand on a cell.
    near, midway = ahead + slack, length - leeway - tolerance
    stop = max(near, min(hard_limit - tolerance, midway))
    return min(stop, length), min(max(near, min(hard_limit, midway)), length + leeway)
