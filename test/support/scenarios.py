"""What tests do to a running garage, however it was started. Each takes a connected client."""

import time

from garage_fleet.bringup.demo_drivers import DemoDrivers
from garage_fleet.nodes.manager.event_log import describe, is_ready
from garage_fleet.protocol.messages import ShuttleState
from garage_fleet.protocol.requests import RequestKind, RequestState
from support.processes import DEADLINE


def await_status(client, condition, what, deadline=DEADLINE):
    """Return the first status that meets `condition`."""
    end = time.monotonic() + deadline
    for status in client.statuses():
        if condition(status):
            break
        assert time.monotonic() < end, (
            f"waited {deadline:g} s for {what}:\n{_describe_status(status)}"
        )
    return status


def await_ready(client):
    return await_status(client, is_ready, "every shuttle to say where it stands")


def await_rest(client):
    """Return the status once no request is open, and every shuttle is idle on a spot.

    One that is idle anywhere else is about to be stowed.
    """
    floor = client.garage().floor

    def is_at_rest(status):
        return not any(request.state.is_open for request in status.requests) and all(
            it.state is ShuttleState.IDLE and not it.route and floor.is_spot(it.cell)
            for it in status.shuttles
        )

    return await_status(client, is_at_rest, "everything to come to rest")


def await_shuttle(client, shuttle, state, reason=""):
    """Wait until a shuttle is in `state` for `reason`. A busy machine may give it others first."""

    def is_so(status):
        reports = (it for it in status.shuttles if (it.id, it.state) == (shuttle, state))
        return any(reason in it.reason for it in reports)

    await_status(client, is_so, f"{shuttle} to be {state} {reason}".strip())


def await_request(client, request_id, state=RequestState.DONE):
    """Return a request once it is in `state`. It must not end in another."""

    def find(status):
        request = next((it for it in status.requests if it.id == request_id), None)
        assert not request or request.state == state or request.state.is_open, describe(request)
        return request if request and request.state == state else None

    return find(await_status(client, find, f"{request_id} to be {state}"))


def serve_mixed(client, count, *, gap=0.0, seed=0, deadline=DEADLINE, meanwhile=None):
    """Retrieve and park in turn, and check that each request is done and each vehicle counted.

    The garage must confirm by itself. `meanwhile` is called with each status.
    """
    before = {vehicle.id for vehicle in await_ready(client).vehicles}
    drivers = DemoDrivers(client, count, gap=gap, seed=seed)

    def are_served(status):
        drivers.follow(status)
        if meanwhile:
            meanwhile(status)
        return drivers.are_served

    await_status(client, are_served, f"{count} requests to end", deadline)
    requests = list(drivers.requests.values())
    assert [request.state for request in requests] == [RequestState.DONE] * count
    left = {it.vehicle for it in requests if it.kind is RequestKind.RETRIEVE}
    came = {it.vehicle for it in requests if it.kind is RequestKind.PARK}
    after = sorted((before - left) | came)
    await_status(client, lambda now: sorted(v.id for v in now.vehicles) == after, "the vehicles")
    return requests


def assert_no_contact(client):
    contacts = client.contacts()
    assert contacts.count == 0, contacts.latest


def _describe_status(status):
    requests = [describe(request) for request in status.requests if request.state.is_open]
    shuttles = [f"{it.id}: {it.state} {it.reason}" for it in status.shuttles if it.state != "idle"]
    return "\n".join([f"mode: {status.mode}", *status.warnings, *requests, *shuttles])
