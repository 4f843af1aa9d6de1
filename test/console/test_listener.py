"""How the console finds its port."""

import pytest

from garage_fleet.console.listener import FIRST_PORT, address_of, listen
from garage_fleet.model.errors import InputError


def test_consoles_side_by_side_get_ports_of_their_own():
    with listen("127.0.0.1", 0) as first, listen("127.0.0.1", 0) as second:
        ports = [listener.getsockname()[1] for listener in (first, second)]
        assert address_of(first) == f"http://127.0.0.1:{ports[0]}/"
    assert ports[0] != ports[1]
    assert min(ports) >= FIRST_PORT


def test_a_port_that_was_asked_for_is_never_swapped_for_another():
    with listen("127.0.0.1", 0) as taken, pytest.raises(InputError, match=r"port \d+ is in use"):
        listen("127.0.0.1", taken.getsockname()[1])
