import pytest

from garage_fleet.protocol.messages import Fault, ShuttleReport, ShuttleState


@pytest.mark.parametrize("fault", Fault)
def test_the_reason_for_a_fault_asks_for_restore_exactly_if_the_fault_is_latched(fault):
    report = ShuttleReport("s1", (2, 2), ShuttleState.FAULTED, fault.reason)
    assert report.asks_for_restore == fault.is_latched
