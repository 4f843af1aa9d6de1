import os
import sys

import pytest

from garage_fleet.bringup.node_supervisor import Supervisor, garage_nodes
from garage_fleet.model.errors import InputError


def test_each_node_gets_only_its_own_parameters():
    nodes = {node.name: node.parameters for node in garage_nodes("builtin", {"horizon": 5})}
    assert [name for name, parameters in nodes.items() if "horizon" in parameters] == ["planner"]


def test_real_bases_get_no_simulator_and_the_wall_clock():
    nodes = garage_nodes("none", {})
    assert "simulator" not in [node.kind for node in nodes]
    assert not any(n.parameters.get(it) for n in nodes for it in ("use_sim_time", "lock_step"))


def test_a_bad_parameter_is_refused_before_anything_starts():
    with pytest.raises(InputError, match="parameter speed"):
        garage_nodes("builtin", {"speed": -1.0})


@pytest.mark.skipif(sys.platform != "linux", reason="the claim is an abstract socket")
def test_a_namespace_holds_one_garage_at_a_time():
    namespace = f"/claimed_{os.getpid()}"
    with Supervisor(namespace), pytest.raises(InputError, match="already runs"):
        Supervisor(namespace)
    Supervisor(namespace).close()
