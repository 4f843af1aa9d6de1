"""Describes a shuttle's state, and what the operator can do about it."""

from garage_fleet.model.floor import show
from garage_fleet.protocol.messages import Fault, Mode, ShuttleState
from garage_fleet.traffic.shuttle_state import TrackedShuttle, TrackState

Condition = tuple[ShuttleState, str]


def condition(now: float, track: TrackedShuttle, mode: Mode, is_pinned: bool) -> Condition:
    if trouble := _trouble(now, track) or (None if track.is_in_plan else _why_out(now, track)):
        return _with_late_locate(now, track, trouble)
    if mode is Mode.STOPPED:
        return ShuttleState.STOPPED, mode.reason
    if track.pending:
        return ShuttleState.WAITING if track.waits_for else ShuttleState.MOVING, ""
    if not track.is_in_plan:
        return ShuttleState.STOPPED, "it waits for room to get onto a cell that is open"
    return ShuttleState.PINNED if is_pinned else ShuttleState.IDLE, ""


def _with_late_locate(now: float, track: TrackedShuttle, trouble: Condition) -> Condition:
    if track.late_locate is None or now < track.answer_deadline:  # Its answer may still decide.
        return trouble
    state, reason = trouble
    return state, (
        f"the locate on {show(track.late_locate)} came too late, as the shuttle may have driven "
        f"since: see where it stands now, and locate it again; {reason}"
    )


def _trouble(now: float, track: TrackedShuttle) -> Condition | None:
    link = track.link
    if link.is_silent(now) and now >= track.answer_deadline:
        cause = (
            "its executor has gone silent" if link.progress else "its executor has never reported"
        )
        return ShuttleState.SILENT, f"{cause}; start its executor, or locate or remove the shuttle"
    fault = link.fault(now)
    has_no_pose_yet = link.progress is not None and link.progress.pose is None
    if fault is Fault.POSE_STALE and has_no_pose_yet and now < track.answer_deadline:
        return ShuttleState.STARTING, "its odometry has not arrived yet"
    return None if fault is Fault.NONE else (ShuttleState.FAULTED, fault.reason)


def _why_out(now: float, track: TrackedShuttle) -> Condition | None:
    if track.misplaced:
        cause = f"it does not stand within {' or '.join(map(show, sorted(track.believed)))}"
        return ShuttleState.FAULTED, f"{cause}; put it there and restore it, or locate it"
    if track.link.is_flapping(now):
        return ShuttleState.FAULTED, "it keeps dropping out; check its executor and its link"
    if track.state is TrackState.RECALLED:
        if now < track.answer_deadline:
            return ShuttleState.STARTING, "it has been asked where it stands"
        cause = "its executor reports, but does not say where it stands"
        return ShuttleState.SILENT, f"{cause}; check its link and odometry"
    if len(track.holds) > 2:
        return ShuttleState.FAULTED, "it stands askew, over several cells; set it straight"
    return None
