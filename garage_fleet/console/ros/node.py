"""The console's node. It shows a garage in a browser, in RViz and on `/diagnostics`.

No other node waits for it, so the garage runs on whether it is there or not.
"""

import os

from garage_fleet.console.guard import TOKEN_VARIABLE, Guard
from garage_fleet.console.listener import address_of, listen
from garage_fleet.console.ros.diagnostics import Diagnostics
from garage_fleet.console.ros.markers import Markers
from garage_fleet.console.ros.observer import Observer
from garage_fleet.console.server import Server, application
from garage_fleet.ros import topics
from garage_fleet.ros.client import Client
from garage_fleet.ros.garage_node import GarageNode


class ConsoleNode(GarageNode):
    def __init__(self) -> None:
        super().__init__("console")
        host = self.settings["console_host"]
        # Not a parameter, since anybody on the ROS network can read those.
        guard = Guard(host, os.environ.get(TOKEN_VARIABLE, ""))
        listener = listen(host, self.settings["console_port"])
        observer = Observer(self)
        Markers(self, observer)
        Diagnostics(self, observer)
        self._server = Server(application(observer, Client(self), guard), listener)
        address = address_of(listener)
        topics.CONSOLE.publisher(self).publish(topics.CONSOLE.type(data=address))
        print(f"The console is at {address}", flush=True)

    def close(self) -> None:
        self._server.close()
        super().close()


NODE = ConsoleNode
