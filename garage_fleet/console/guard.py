"""Access control for the console.

Requests from a page of another site are always refused, even in the operator's own browser. Without
a token, only this computer has access, and only under a loopback name: an attacker could point any
other name at 127.0.0.1 (DNS rebinding). With a token any name is accepted, and all of /api/ needs
the token.
"""

import hmac
import ipaddress
import re
from collections.abc import Mapping
from http import HTTPStatus
from typing import NamedTuple

from garage_fleet.model.errors import InputError

TOKEN_VARIABLE = "GARAGE_FLEET_TOKEN"

_TOKEN = re.compile(r"[A-Za-z0-9._~-]{16,256}")
_HOST = re.compile(r"(?:\[(?P<v6>[^]]+)\]|(?P<name>[^:]+))(?::\d+)?")


class Refusal(NamedTuple):
    status: HTTPStatus
    reason: str


class Guard:
    """Raises InputError if the token is malformed, or if `host` needs one and there is none."""

    def __init__(self, host: str, token: str) -> None:
        self._token = token = token.strip()
        if token and not _TOKEN.fullmatch(token):
            raise InputError(
                f"{TOKEN_VARIABLE} must be 16 to 256 letters, digits and . _ ~ -; "
                "`openssl rand -hex 16` makes such a token"
            )
        if not token and not _is_loopback(host):
            raise InputError(
                f"parameter console_host: on {host!r} anybody could move the shuttles; put a "
                f"secret in the environment variable {TOKEN_VARIABLE}, or keep to 127.0.0.1"
            )

    def refusal(self, path: str, headers: Mapping[str, str]) -> Refusal | None:
        host, origin = headers.get("Host", "").lower(), headers.get("Origin")
        name = _HOST.fullmatch(host)
        if not self._token and not (name and _is_loopback(name["v6"] or name["name"])):
            return Refusal(HTTPStatus.FORBIDDEN, "open the console as 127.0.0.1 or localhost")
        if not path.startswith("/api/"):
            return None  # The page itself says nothing about the garage.
        is_foreign = origin is not None and origin not in (f"http://{host}", f"https://{host}")
        if is_foreign or headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            return Refusal(HTTPStatus.FORBIDDEN, "the console takes no requests from other sites")
        if self._token and not self._has_token(headers):
            reason = "this console needs its token, as the header `Authorization: Bearer TOKEN`"
            return Refusal(HTTPStatus.UNAUTHORIZED, reason)
        return None

    def _has_token(self, headers: Mapping[str, str]) -> bool:
        # A browser's WebSocket can set only the protocols header, so the token comes in that.
        offered = headers.get("Authorization") or headers.get("Sec-WebSocket-Protocol", "")
        match offered.replace(",", " ").split():
            case [scheme, token] if scheme.lower() == "bearer" and token.isascii():
                return hmac.compare_digest(token, self._token)
        return False


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
