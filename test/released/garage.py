"""Runs a garage as a user does, and describes what it shows over DDS and HTTP."""

import json
import os
import re
import secrets
import subprocess
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from released.surface import PROGRAM

DEADLINE = 240.0
CALLS = [
    ("/", None),
    ("/board", None),
    ("/api/pause", {}),
    ("/api/retrieve", {"vehicle_id": "car2", "request_id": "out", "port": "P2", "priority": True}),
    ("/api/park", {"vehicle_id": "a", "request_id": "in", "port": "P3", "priority": True}),
    ("/api/park", {"vehicle_id": "b", "departure": "17:30"}),
    ("/api/park", {"vehicle_id": "c", "departure": 4e9}),
    ("/api/cancel", {"id": "out"}),
    ("/api/confirm", {"id": "unknown"}),
    ("/api/shuffle", {"method": "column", "request_id": "sort"}),
    ("/api/set_closed", {"cell": [1, 5], "closed": True}),
    ("/api/set_closed", {"port": "P1", "closed": True}),
    ("/api/locate", {"shuttle_id": "unknown", "cell": [1, 2]}),
    ("/api/locate", {"shuttle_id": "unknown", "port": "P2"}),
    ("/api/restore", {"shuttle_id": "unknown"}),
    ("/api/remove", {"shuttle_id": "unknown"}),
    ("/api/emergency_stop", {}),
    ("/api/state", None),
    ("/api/history.csv", None),
    ("/api/resume", {}),
]
"""In order. Those with fields are posted."""


def eventually(find):
    """Return the first true value of `find()`, or its last at the deadline."""
    end = time.monotonic() + DEADLINE
    while not (found := find()) and time.monotonic() < end:
        time.sleep(0.05)
    return found


class Garage:
    def __init__(self, client):
        self.client = client
        self.namespace = client.node.get_namespace()

    def run(self, *arguments):
        """Return what a live command prints."""
        command = [*PROGRAM, *arguments, "--namespace", self.namespace, "--timeout", str(DEADLINE)]
        return subprocess.check_output(command, encoding="utf-8", timeout=DEADLINE)

    def http(self, path, fields=None):
        """Return the console's status code and text."""
        address = urlsplit(self.client.console_address()).netloc
        connection = HTTPConnection(address, timeout=DEADLINE)
        try:
            method, body = ("GET", None) if fields is None else ("POST", json.dumps(fields))
            connection.request(method, path, body, {"Content-Type": "application/json"})
            response = connection.getresponse()
            return response.status, response.read().decode("utf-8-sig")
        finally:
            connection.close()


@contextmanager
def running(file, state, *options):
    from garage_fleet.nodes.client import connect

    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
    namespace = f"/released_{secrets.token_hex(4)}"
    patient = ["-p", "silence_timeout:=60", "-p", f"startup_timeout:={DEADLINE}"]
    command = [*PROGRAM, "up", file, "--state", state, "--namespace", namespace, *patient, *options]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as up:
        try:
            with connect(namespace, timeout=DEADLINE / 2) as client:
                client.status()
                yield Garage(client)
        finally:
            up.terminate()


def _keys(value, prefix=""):
    """Return the path of every key in a JSON value."""
    if isinstance(value, list):
        return sorted({key for entry in value for key in _keys(entry, prefix)})
    entries = value.items() if isinstance(value, dict) else ()
    return [path for key, it in entries for path in (prefix + key, *_keys(it, f"{prefix}{key}."))]


def answers(garage):
    """Call the console's routes, and describe each answer and `status --json`."""
    for call in (("/api/state", None), ("/api/resume", {})):
        assert eventually(lambda call=call: garage.http(*call)[0] == 200)
    described = {}
    for path, fields in CALLS:
        status, text = garage.http(path, fields)
        facts = {"status": status}
        if path.endswith(".csv"):
            facts["in order"] = text.splitlines()[0].split(",")
        elif path.startswith("/api/"):
            if path == "/api/state":  # It may be a moment behind the calls.
                assert eventually(lambda: json.loads(garage.http("/api/state")[1])["requests"])
                text = garage.http(path)[1]
            facts["keys"] = _keys(json.loads(text))
        described[f"GET {path}" if fields is None else f"POST {path} {json.dumps(fields)}"] = facts
    return described | {"status --json": _keys(json.loads(garage.run("status", "--json")))}


def graph(garage):
    """Describe the nodes, services and topics that have been discovered so far."""
    from rclpy.qos import DurabilityPolicy

    node, namespace = garage.client.node, garage.namespace
    nodes = [
        name
        for name, space in node.get_node_names_and_namespaces()
        if space == namespace and name != node.get_name() and not name.startswith("client")
    ]
    described = {"nodes": sorted(nodes), "services": {}, "topics": {}}
    for name in nodes:
        for service, [kind] in node.get_service_names_and_types_by_node(name, namespace):
            if not service.startswith(f"{namespace}/{name}/"):  # Those are ROS's own.
                described["services"][service.removeprefix(f"{namespace}/")] = kind
        published = node.get_publisher_names_and_types_by_node(name, namespace)
        for topic, [kind] in published + node.get_subscriber_names_and_types_by_node(
            name, namespace
        ):
            facts = {"type": kind}
            senders = node.get_publishers_info_by_topic(topic)
            if any(it.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for it in senders):
                facts["latched"] = True
            if topic not in ("/rosout", "/parameter_events"):
                relative = topic.removeprefix(f"{namespace}/")
                described["topics"][re.sub(r"^s\d+/", "<shuttle>/", relative)] = facts
    return described
