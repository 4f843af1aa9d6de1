"""The whole garage, its nodes unchanged, on Gazebo Classic. The contacts are Gazebo's own."""

import pytest

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from support.gazebo import GEOMETRIES, TABLE_TOP, needs_classic
from support.live import LiveGarage, eventually
from support.scenarios import assert_no_contact, serve_mixed

pytestmark = [pytest.mark.gazebo, needs_classic, pytest.mark.timeout(1200)]


def full_garage(folder, geometry, **parameters):
    garage = Garage.filled(Floor.standard(6, 6), 16, geometry)
    return LiveGarage(folder, garage, sim="gazebo", speed=50.0, stall_rate=0.05, **parameters)


@pytest.mark.parametrize("name", GEOMETRIES)
def test_a_full_garage_serves_20_mixed_requests_through_stalls_with_no_contact(tmp_path, name):
    with full_garage(tmp_path, GEOMETRIES[name]) as live:
        start = live.client.status().time
        serve_mixed(live.client, 20, deadline=1000)
        assert_no_contact(live.client)
        stalls, seconds = live.client.contacts().stalls, live.client.status().time - start
        print(f"{name}: {stalls} stalls in {seconds:.0f} simulated seconds")
        assert stalls > 0


def test_with_the_order_check_off_gazebo_reports_a_contact(tmp_path):
    with full_garage(tmp_path, TABLE_TOP, enforce_order=False) as live:
        for number in range(9, 17):
            live.client.retrieve(f"car{number}")
        contact = eventually(lambda: live.client.contacts().latest, "a contact")[0]
        shuttles = {shuttle.id for shuttle in live.client.status().shuttles}
        assert {contact.shuttle, contact.other} <= shuttles
