"""The console's HTTP interface, against a real garage."""

import asyncio
import csv
import io
import json
from datetime import UTC, datetime

import aiohttp
import pytest

from garage_fleet.protocol.requests import ErrorCode, RequestState
from support.console import call, garage_with_console
from support.live import LiveGarage, eventually, run_command
from support.scenarios import await_request, await_status

pytestmark = pytest.mark.ros


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with garage_with_console(tmp_path_factory.mktemp("api"), auto_confirm=False) as live:
        yield live


def accepted(live, name, **fields):
    reply = call(live, f"/api/{name}", fields)
    assert (reply.status, reply.json["error_code"]) == (200, 0), reply.json
    return reply.json


def test_the_state_is_the_json_of_the_status_command(live):
    def timeless(state):
        return state | {"serial": 0, "time": 0}

    def agree():
        printed = json.loads(live.run("status", "--json").stdout)
        return timeless(call(live, "/api/state").json) == timeless(printed)

    eventually(agree, "the console and the command to agree")


def test_a_car_is_parked_and_retrieved_with_the_services_fields(live):
    fields = {"vehicle_id": "B-XY 123", "port": "P2", "request_id": "ticket-1", "departure": "+2h"}
    for _ in range(2):
        assert accepted(live, "park", **fields)["request_id"] == "ticket-1"
    request = await_request(live.client, "ticket-1", RequestState.WAITING)
    assert (request.port, request.departure is None) == ("P2", False)
    assert accepted(live, "confirm", id="B-XY 123")["request"]["confirmed"]
    await_request(live.client, "ticket-1")

    request_id = accepted(live, "retrieve", vehicle_id="b-xy 123")["request_id"]
    await_request(live.client, request_id, RequestState.WAITING)
    assert accepted(live, "confirm", id=request_id)["request"]["state"] == "done"


def test_the_operators_controls_reach_the_garage(live):
    accepted(live, "pause")
    accepted(live, "set_closed", cell=[5, 0], closed=True)
    accepted(live, "set_closed", port="P4", closed=True)
    await_status(live.client, lambda it: (it.mode, it.closed) == ("paused", ((0, 4), (5, 0))), "it")
    shuffle = accepted(live, "shuffle", method="rubik")["request_id"]
    assert accepted(live, "cancel", id=shuffle)["request"]["method"] == "rubik"
    for cell in ([0, 4], [5, 0]):
        accepted(live, "set_closed", cell=cell, closed=False)
    accepted(live, "resume")
    await_status(live.client, lambda it: (it.mode, it.closed) == ("running", ()), "it to run")


def test_an_answer_carries_the_warning_and_a_changed_repeat_is_refused(live):
    fields = {"vehicle_id": "late", "request_id": "ticket-2", "departure": "2020-03-05 08.45+02:00"}
    answer = accepted(live, "park", **fields)
    assert "in the past" in answer["warning"]
    assert datetime.fromisoformat(answer["leaves_at"]) == datetime(2020, 3, 5, 6, 45, tzinfo=UTC)
    reply = call(live, "/api/park", fields | {"priority": True})
    assert (reply.status, "without priority" in reply.json["error_msg"]) == (400, True)
    accepted(live, "cancel", id="ticket-2")
    assert accepted(live, "restore", shuttle_id="s1")["warning"] == ""


def test_a_refusal_has_the_services_code_and_words(live):
    reply = call(live, "/api/retrieve", {"vehicle_id": "nobody"})
    assert (reply.status, reply.json["error_code"]) == (409, ErrorCode.UNKNOWN_VEHICLE)
    assert "nobody" in reply.json["error_msg"]


@pytest.mark.parametrize(
    ("name", "fields", "complaint"),
    [
        ("park", b"{", "not JSON"),
        ("park", b"\xff\xfe\xfd", "not JSON"),
        pytest.param("park", b"[" * 16000, "not JSON", id="deep"),
        ("park", [], "must be a JSON object"),
        ("park", {}, "needs the field vehicle_id"),
        ("park", {"vehicle": "a"}, "did you mean vehicle_id"),
        ("park", {"vehicle_id": 7}, "vehicle_id must be text"),
        ("park", {"vehicle_id": " "}, "is empty"),
        ("park", {"vehicle_id": "a\0b"}, "not valid text"),
        ("park", {"vehicle_id": "\ud800"}, "not valid text"),
        ("park", {"vehicle_id": "a", "priority": "no"}, "priority must be true or false"),
        ("park", {"vehicle_id": "a", "departure": "soon"}, "no departure time"),
        ("park", {"vehicle_id": "a", "departure": True}, "must be a number or text"),
        ("park", {"vehicle_id": "a", "departure": float("nan")}, "must be a number or text"),
        ("park", {"vehicle_id": "a", "departure": 10**400}, "must be a number or text"),
        ("set_closed", {"closed": True}, "either a cell"),
        ("set_closed", {"closed": True, "cell": [1]}, "as [row, column]"),
        ("set_closed", {"closed": True, "cell": [-1, 10**30]}, "off the floor"),
        ("resume", {"now": True}, "it takes none"),
    ],
)
def test_bad_input_is_refused_with_its_cause(live, name, fields, complaint):
    reply = call(live, f"/api/{name}", fields)
    assert (reply.status, reply.json["error_code"]) == (400, ErrorCode.BAD_REQUEST)
    assert complaint in reply.json["error_msg"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Host": "other.example"}, 403),
        ({"Content-Type": "text/plain"}, 415),
    ],
)
def test_a_post_that_another_site_could_send_is_refused(live, headers, status):
    assert call(live, "/api/retrieve", {"vehicle_id": "car1"}, headers).status == status
    assert call(live, "/api/cancel", {"id": "car1"}).json["error_code"] == ErrorCode.UNKNOWN_REQUEST


def test_only_the_pages_files_are_served_and_never_in_a_frame(live):
    page = call(live, "/")
    assert page.headers.get_content_type() == "text/html"
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    assert call(live, "/static/../server.py").status == 404
    assert call(live, "/api/emergency_stop").status == 405
    assert call(live, "/api/park", {"vehicle_id": "a" * 20_000}).status == 413


def test_the_feed_is_refused_to_another_site(live):
    async def connect():
        async with aiohttp.ClientSession() as session:
            await session.ws_connect(f"{live.address}api/feed", origin="http://other.example")

    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        asyncio.run(connect())


def test_nothing_queues_up_for_a_page_that_stalls(live):
    async def frame(socket):
        await socket.send_str("next")
        return await socket.receive_json()

    async def watch():
        feed = f"{live.address}api/feed"
        async with aiohttp.ClientSession() as session:
            stalled, lively = await session.ws_connect(feed), await session.ws_connect(feed)
            first = await frame(stalled)
            meanwhile = [await frame(lively) for _ in range(15)]
            return first, meanwhile[-1], await frame(stalled)

    first, newest, next_of_stalled = asyncio.run(watch())
    assert (first["layout"]["rows"], len(first["status"]["shuttles"])) == (6, 16)
    assert next_of_stalled["now"] > newest["now"]
    assert "layout" not in next_of_stalled


def test_the_history_is_the_same_from_the_command_and_the_console(live, tmp_path):
    accepted(live, "cancel", id=accepted(live, "park", vehicle_id="=Ä+1")["request_id"])
    assert live.run("history", "--out", tmp_path / "history.csv").returncode == 0
    download = call(live, "/api/history.csv").body
    assert download == (tmp_path / "history.csv").read_bytes()
    assert download.startswith(b"\xef\xbb\xbfid,")
    [row] = csv.DictReader(io.StringIO(live.run("history", "--newest", 1).stdout))
    assert (row["vehicle"], row["state"]) == ("'=Ä+1", "cancelled")


def test_without_a_token_the_console_will_not_leave_loopback(monkeypatch):
    monkeypatch.delenv("GARAGE_FLEET_TOKEN", raising=False)
    ended = run_command("node", "console", "--ros-args", "-p", "console_host:=0.0.0.0")
    assert ended.returncode == 2
    assert "GARAGE_FLEET_TOKEN" in ended.stderr


def test_a_locked_console_serves_nothing_of_the_garage_without_its_token(tmp_path, monkeypatch):
    monkeypatch.setenv("GARAGE_FLEET_TOKEN", token := "0123456789abcdef")
    with LiveGarage(tmp_path, only=()) as live:
        live.add("console")
        live.address = live.client.console_address()
        for headers in ({}, {"Authorization": f"Bearer {token[::-1]}"}):
            assert call(live, "/api/retrieve", {"vehicle_id": "car1"}, headers).status == 401
            for path in ("/api/state", "/api/feed", "/api/history.csv", "/%61pi/state"):
                assert call(live, path, headers=headers).status == 401
        reply = call(live, "/api/retrieve", {}, {"Authorization": f"Bearer {token}"})
        assert "needs the field vehicle_id" in reply.json["error_msg"]
        assert token not in live.log()
