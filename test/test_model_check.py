"""The protocol's model, searched within its smallest bounds. `make model-check` has them all."""

import runpy
import shutil
from pathlib import Path

import pytest

CHECK = runpy.run_path(str(Path(__file__).parents[1] / "verification" / "check.py"))

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, CHECK["TOOLS"])), reason="the model check needs spin and gcc"
)


def test_no_two_shuttles_touch_or_share_a_cell_and_all_finish():
    verdict = CHECK["search"](quick=True)
    assert not verdict.broken, verdict.run
    assert verdict.states > 100_000


@pytest.mark.parametrize(
    ("rule", "promise"),
    [
        ("NO_EPOCHS", "each_is_within_its_cells"),
        ("NO_TURN_RULE", "no_contact"),
        ("NO_LOCATE_RULE", "each_is_within_its_cells"),
        ("NO_WITNESS_RULE", "each_is_within_its_cells"),
        ("NO_CHAIN_RULE", "all_finish"),
    ],
)
def test_without_one_of_its_rules_the_protocol_breaks_a_promise(rule, promise):
    verdict = CHECK["search"](quick=True, without=rule)
    assert verdict.broken == promise
    assert verdict.run
