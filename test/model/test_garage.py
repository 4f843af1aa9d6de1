from dataclasses import replace

from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage, Placement, Retrieval
from garage_fleet.model.problem import Bring

FLOOR = Floor.standard(4, 4)


def test_a_live_garage_has_a_shuttle_on_every_free_spot_each_with_its_own_name():
    fleet = Garage(FLOOR, parked=(Placement("S3", (2, 2), "car1"),)).fleet()
    assert [placed.shuttle for placed in fleet] == ["S3", "s2", "s4", "s5"]
    assert {placed.cell for placed in fleet} == set(FLOOR.spots)


def test_a_garage_that_lists_its_empty_shuttles_gets_no_more():
    garage = replace(Garage.filled(FLOOR, 2), empty=())
    assert garage.fleet() == garage.parked


def test_a_batch_becomes_a_problem_with_a_task_for_each_retrieval():
    problem = replace(
        Garage.filled(FLOOR, 2),
        park=(Placement("in", (0, 1), "A"),),
        retrieve=(
            Retrieval(Placement("x", (3, 1), "B"), (0, 2)),
            Retrieval(Placement("y", (3, 2), "C")),
        ),
    ).problem()
    assert problem.brings == (Bring("B", ("x",), ((0, 2),)), Bring("C", ("y",), FLOOR.ports))
    assert problem.parking == {"in"}
    assert problem.departures == {"s1": 0, "s2": 1}
    assert len(problem.shuttles) == 5
