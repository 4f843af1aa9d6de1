"""A real garage with its console, and plain HTTP calls to that."""

import http.client
import json
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

from support.live import LiveGarage, eventually
from support.processes import DEADLINE

# isort: split
from std_msgs.msg import Bool

from garage_fleet.protocol.messages import Fault
from garage_fleet.ros import topics


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


@contextmanager
def garage_with_console(folder, garage="testbed", *, token="", **parameters):
    """Yield a LiveGarage with an `address`, once its console can reach its manager."""
    with LiveGarage(folder, garage, **parameters) as live:
        live.add("console")
        live.address = live.client.console_address()
        secret = {"Authorization": f"Bearer {token}"} if token else {}
        for path, fields in (("/api/state", None), ("/api/resume", {})):
            eventually(lambda p=path, f=fields: call(live, p, f, secret).status == 200, path)
        yield live


def call(live, path, fields=None, headers=None):
    """GET, or with `fields` POST them as JSON. Bytes are posted as they are."""
    connection = http.client.HTTPConnection(urlsplit(live.address).netloc, timeout=DEADLINE)
    try:
        if fields is None:
            connection.request("GET", path, headers=headers or {})
        else:
            body = fields if isinstance(fields, bytes) else json.dumps(fields)
            headers = {"Content-Type": "application/json", **(headers or {})}
            connection.request("POST", path, body, headers)
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())
    finally:
        connection.close()


def trip_safety_stop(live, shuttle):
    """Fault a shuttle, by the input that its safety scanner would set."""
    publisher = topics.SAFETY_STOP.of(shuttle).publisher(live.client.node)

    def is_faulted():
        publisher.publish(Bool(data=True))
        reasons = {it.id: it.reason for it in live.client.status().shuttles}
        return reasons[shuttle] == Fault.SAFETY_STOP.reason

    eventually(is_faulted, f"{shuttle} to be faulted")
