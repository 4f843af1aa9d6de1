"""Who may use the console."""

import pytest

from garage_fleet.console.guard import Guard
from garage_fleet.model.errors import InputError

TOKEN = "0123456789abcdef"
OPEN, LOCKED = Guard("127.0.0.1", ""), Guard("0.0.0.0", TOKEN)


def verdict(guard, host="127.0.0.1:8470", path="/api/park", **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    refusal = guard.refusal(path, {"Host": host, **headers})
    return refusal.status if refusal else 200


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.7", "garage.example"])
def test_any_address_but_loopback_needs_a_token(host):
    with pytest.raises(InputError, match="GARAGE_FLEET_TOKEN"):
        Guard(host, "")


@pytest.mark.parametrize("token", ["short", "has spaces in the middle", "ü" * 20])
def test_an_unfit_token_is_refused(token):
    with pytest.raises(InputError, match="16 to 256"):
        Guard("127.0.0.1", token)


@pytest.mark.parametrize("host", ["127.0.0.1:8470", "localhost:9000", "LOCALHOST", "[::1]:8470"])
def test_the_consoles_own_page_is_served_under_any_loopback_name(host):
    assert verdict(OPEN, host, Origin=f"http://{host.lower()}", Sec_Fetch_Site="same-origin") == 200


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "127.0.0.1.x:80", ""])
@pytest.mark.parametrize("path", ["/", "/api/state"])
def test_another_name_is_refused_even_from_its_own_page(host, path):
    assert verdict(OPEN, host, path, Origin=f"http://{host}") == 403


@pytest.mark.parametrize("guard", [OPEN, LOCKED])
@pytest.mark.parametrize("origin", ["http://other.example", "http://127.0.0.1:8471", "null", ""])
def test_another_origin_is_refused_even_with_the_token(guard, origin):
    assert verdict(guard, Origin=origin, Authorization=f"Bearer {TOKEN}") == 403


def test_another_site_may_link_to_the_page_but_not_to_the_api():
    assert verdict(OPEN, path="/", Sec_Fetch_Site="cross-site") == 200
    assert verdict(OPEN, path="/api/history.csv", Sec_Fetch_Site="cross-site") == 403


@pytest.mark.parametrize(
    "offer", ["", "Bearer", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN}0", "Bearer ü"]
)
def test_only_the_token_opens_a_locked_console(offer):
    assert verdict(LOCKED, Authorization=offer) == 401


def test_the_token_comes_as_a_header_or_as_a_websockets_protocol():
    assert verdict(LOCKED, "garage.example", Authorization=f"Bearer {TOKEN}") == 200
    assert verdict(LOCKED, "garage.example", Sec_WebSocket_Protocol=f"bearer, {TOKEN}") == 200
