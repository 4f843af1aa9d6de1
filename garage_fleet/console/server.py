"""The web server. It serves the page and the API in its own thread, after an access check."""

import asyncio
import socket
import threading
from collections.abc import Coroutine
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING

from aiohttp import web
from aiohttp.typedefs import Handler

from garage_fleet.console.api import Api, error_response, failure
from garage_fleet.console.guard import Guard
from garage_fleet.model.errors import GarageError

if TYPE_CHECKING:
    from garage_fleet.console.ros.observer import Observer
    from garage_fleet.ros.client import Client

_STATIC = Path(__file__).with_name("static")
_PAGES = {"index.html": "/", "board.html": "/board"}
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_LARGEST_BODY = 16 * 1024
_GRACE = 0.5  # Seconds for the requests under way, when the server closes.


def application(observer: "Observer", client: "Client", guard: Guard) -> web.Application:
    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := guard.refusal(request.path, request.headers):
            return failure(*refusal)
        try:
            return await handler(request)
        except GarageError as error:
            return error_response(error)
        except web.HTTPClientError as error:
            reason = HTTPStatus(error.status).phrase.lower()
            return failure(error.status, f"{request.method} {request.raw_path}: {reason}")

    api = Api(observer, client)
    app = web.Application(middlewares=[guarded], client_max_size=_LARGEST_BODY)
    app.add_routes([*api.routes(), *_files()])
    app.on_response_prepare.append(_add_headers)
    app.on_shutdown.append(api.close)
    return app


class Server:
    """Serves from the moment that it is made, until `close`."""

    def __init__(self, app: web.Application, listener: socket.socket) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="web", daemon=True)
        self._thread.start()
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=_GRACE)
        self._run(self._start(listener))

    def close(self) -> None:
        self._run(self._runner.cleanup())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _start(self, listener: socket.socket) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, listener).start()

    def _run(self, work: Coroutine[None, None, None]) -> None:
        asyncio.run_coroutine_threadsafe(work, self._loop).result()


def _files() -> list[web.RouteDef]:
    """Give each file a route of its own, so that no request ever names a path on the disk."""
    names = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*")}
    return [
        web.get(_PAGES.get(name, f"/static/{name}"), partial(_file, path))
        for name, path in names.items()
        if path.suffix in _TYPES
    ]


async def _file(path: Path, _: web.Request) -> web.Response:
    return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
