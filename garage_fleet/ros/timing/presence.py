"""Distinguishes a slow process from a dead one without a time-out, on one Linux computer.

A process holds a name, which the system frees when the process ends, however it ends. A process
that is suspended, or gets no processor time, still holds its name.
"""

import errno
import hashlib
import os
import socket
import sys


class NameTakenError(Exception):
    """Another process holds the name."""


class Presence:
    """A name that one process at a time can hold in a ROS domain. Off Linux it is never held."""

    def __init__(self, name: str, domain: str | None = None) -> None:
        domain = domain or os.environ.get("ROS_DOMAIN_ID") or "0"
        self._address = f"\0garage_fleet:{domain}:{hashlib.sha256(name.encode()).hexdigest()}"
        self._socket: socket.socket | None = None

    def hold(self) -> None:
        """Hold the name until `release`, or raise NameTakenError."""
        if sys.platform != "linux":
            return
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        try:
            self._socket.bind(self._address)
        except OSError as error:
            self.release()
            if error.errno == errno.EADDRINUSE:
                raise NameTakenError from error

    def release(self) -> None:
        if self._socket is not None:
            self._socket.close()

    def is_held(self) -> bool:
        if sys.platform != "linux":
            return False
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
            return probe.connect_ex(self._address) == 0
