"""The routes under /api/. Every failure is JSON with the services' `error_code` and `error_msg`."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import TYPE_CHECKING

from aiohttp import WSCloseCode, web

from garage_fleet.console.commands import NAMES, Commands, read_fields
from garage_fleet.console.feed import FRAME_PERIOD, Feed, Viewer, to_json
from garage_fleet.console.history_csv import BOM, history_csv
from garage_fleet.model.errors import GarageError, InputError
from garage_fleet.protocol.requests import ErrorCode, RefusedError

if TYPE_CHECKING:
    from garage_fleet.console.ros.observer import Observer
    from garage_fleet.ros.client import Client

_INTERNAL = 15  # As in ErrorCode.msg: the garage is at fault, not the caller.
_PING_PERIOD = 30.0  # Seconds after which a page that has died is noticed.
_CLOSE_TIMEOUT = 0.5  # Seconds to wait for the pages to close their WebSockets.


def failure(status: int, reason: str, code: int = ErrorCode.BAD_REQUEST) -> web.Response:
    return web.json_response({"error_code": code, "error_msg": reason}, status=status)


def error_response(error: GarageError) -> web.Response:
    if isinstance(error, RefusedError) and error.code is not ErrorCode.BAD_REQUEST:
        return failure(HTTPStatus.CONFLICT, str(error), error.code)
    if isinstance(error, RefusedError | InputError):
        return failure(HTTPStatus.BAD_REQUEST, str(error))
    return failure(HTTPStatus.SERVICE_UNAVAILABLE, str(error), _INTERNAL)


class Api:
    def __init__(self, observer: "Observer", client: "Client") -> None:
        self._observer = observer
        self._client = client
        self._feed = Feed(observer)
        self._commands = Commands(client)
        self._sockets: set[web.WebSocketResponse] = set()
        self._calls = ThreadPoolExecutor(8, "call")
        self._stops = ThreadPoolExecutor(2, "stop")  # A stop never queues behind other calls.

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/state", self._state),
            web.get("/api/history.csv", self._history),
            web.get("/api/feed", self._frames),
            *(web.post(f"/api/{name}", partial(self._command, name)) for name in NAMES),
        ]

    async def close(self, _: web.Application) -> None:
        closing = [socket.close(code=WSCloseCode.GOING_AWAY) for socket in self._sockets]
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*closing), _CLOSE_TIMEOUT)
        for threads in (self._calls, self._stops):
            threads.shutdown(wait=False, cancel_futures=True)

    async def _state(self, _: web.Request) -> web.Response:
        status = self._observer.status
        if not status.is_fresh or status.get() is None:
            raise GarageError(f"the manager of {self._observer.namespace} is not heard")
        return web.json_response(status.get(), dumps=to_json)

    async def _history(self, _: web.Request) -> web.Response:
        text = await asyncio.wrap_future(
            self._calls.submit(lambda: BOM + history_csv(self._client.history()))
        )
        download = {"Content-Disposition": 'attachment; filename="history.csv"'}
        return web.Response(text=text, content_type="text/csv", headers=download)

    async def _command(self, name: str, request: web.Request) -> web.Response:
        body = await request.read()
        if body and request.content_type != "application/json":
            reason = "send the body as JSON, with the header `Content-Type: application/json`"
            return failure(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, reason)
        command = getattr(self._commands, name)
        threads = self._stops if name == "emergency_stop" else self._calls
        answer = await asyncio.wrap_future(threads.submit(command, **read_fields(command, body)))
        accepted = {"error_code": ErrorCode.OK, "error_msg": ""}
        return web.json_response(accepted | (answer or {}), dumps=to_json)

    async def _frames(self, request: web.Request) -> web.WebSocketResponse:
        """Serve the WebSocket: answer each message from the page with the next frame."""
        socket = web.WebSocketResponse(
            heartbeat=_PING_PERIOD, protocols=["bearer"], compress=False, max_msg_size=1024
        )
        await socket.prepare(request)
        viewer, due, loop = Viewer(self._feed), 0.0, asyncio.get_running_loop()
        self._sockets.add(socket)
        try:
            with suppress(ConnectionError):
                async for _ in socket:
                    await asyncio.sleep(due - loop.time())
                    due = loop.time() + FRAME_PERIOD
                    await socket.send_str(viewer.frame())
        finally:
            self._sockets.discard(socket)
        return socket
