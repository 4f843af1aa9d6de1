import inspect
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from garage_fleet import api

reference = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("reference_page.py"))))


def test_the_reference_page_is_up_to_date():
    assert reference.PAGE.read_text() == reference.page(), "run test/api/reference_page.py"


def test_the_reference_page_has_every_public_name():
    assert set(" ".join(reference.SECTIONS.values()).split()) == {*api.__all__, "Client"}


def test_planning_through_the_api_needs_no_ros():
    program = """if True:
        import sys; sys.modules["rclpy"] = None
        from garage_fleet.api import *
        problem = parse_garage("{rows: 4, cols: 4, retrieve: [[3, 1]]}").problem()
        assert measure(problem, solve(problem, "wave", Options())).makespan == 3
        try:
            connect()
        except ImportError:
            print("only connect needs ROS")
    """
    assert "only connect" in subprocess.check_output([sys.executable, "-c", program], text=True)


def test_the_size_check_of_the_commands_is_not_public():
    assert list(inspect.signature(api.load_garage).parameters) == ["path"]
    assert list(inspect.signature(api.parse_garage).parameters) == ["text", "name"]


@pytest.mark.ros
def test_connect_gives_the_released_client():
    pytest.importorskip("rclpy")
    from garage_fleet.nodes import client

    assert api.Client is client.Client
    ours, released = (inspect.signature(it.connect).parameters for it in (api, client))
    assert ours == released
    with api.connect("/nobody_here", timeout=0.1) as garage, pytest.raises(api.NoAnswerError):
        garage.status()
