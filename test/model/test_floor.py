from garage_fleet.model.floor import Direction, Floor, distance


def test_the_standard_floor_has_ports_on_top_and_spots_within_its_lanes():
    floor = Floor.standard(4, 5)
    assert floor.port_names == {(0, 1): "P1", (0, 2): "P2", (0, 3): "P3"}
    assert floor.spots == ((2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (3, 3))
    assert len(floor.cells) == 20


def test_a_pillar_is_neither_a_spot_nor_a_neighbour():
    floor = Floor.standard(4, 5).without([(3, 1)])
    assert (3, 1) not in floor.spots
    assert list(floor.neighbours((3, 0))) == [(2, 0)]


def test_a_blocked_port_keeps_its_name():
    floor = Floor.standard(4, 5).without([(0, 1)])
    assert not floor.is_open((0, 1))
    assert floor.port_names == Floor.standard(4, 5).port_names


def test_up_leads_toward_row_0_and_each_direction_undoes_its_opposite():
    assert [Direction(letter).of((2, 2)) for letter in "UDLR"] == [(1, 2), (3, 2), (2, 1), (2, 3)]
    for direction in Direction:
        assert direction.opposite.of(direction.of((2, 2))) == (2, 2)
        assert Direction.between((2, 2), direction.of((2, 2))) is direction


def test_distance_counts_moves():
    assert distance((5, 1), (0, 3)) == 7
