"""Opens the console's listening socket, on a free port so that several garages can run at once."""

import errno
import ipaddress
import socket

from garage_fleet.model.errors import InputError

FIRST_PORT = 8470
_TRIED = 200


def listen(host: str, port: int) -> socket.socket:
    """Listen on `port`, or if that is 0 on the first free one. Raise InputError if it cannot."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # Take the lowest free port, so that open pages find a restarted console again.
    ports = [port] if port else [*range(FIRST_PORT, FIRST_PORT + _TRIED), 0]
    for candidate in ports:
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"cannot listen on {host}, port {candidate}: {error.strerror}; "
                    "check console_host and console_port"
                ) from error
    raise InputError(f"port {port} is in use; choose another console port, or 0 for a free one")


def address_of(listener: socket.socket) -> str:
    """Return what to type into a browser."""
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
