"""All that a release offered is still there. Each release has a folder beside this file."""

import json
from pathlib import Path

import pytest

from released import surface

RELEASES = sorted(Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def promised(request):
    return json.loads(request.param.read_text())


@pytest.mark.parametrize("part", ["commands", "parameters", "python", "client", "interfaces"])
def test_nothing_that_was_released_is_gone(promised, part):
    if part in ("client", "interfaces"):
        pytest.importorskip("rclpy")
    assert list(surface.broken(promised[part], getattr(surface, part)())) == []
