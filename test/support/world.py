"""One-process garages with fast shuttles, and helpers that inspect them."""

from garage_fleet.manager.request_manager import Manager
from garage_fleet.model.floor import Floor
from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Geometry, ShuttleSpec
from garage_fleet.protocol.journal import Journal
from garage_fleet.protocol.site_digest import floor_of
from garage_fleet.shuttle.settings import ExecutorSettings
from garage_fleet.sim.one_process import OneProcessGarage

BRISK = Geometry((1.0, 1.0), ShuttleSpec((0.55, 0.55), max_speed=1.5, max_accel=3.0, lag=0.05))


def brisk_garage(size=6, vehicles=None, ports=None):
    """Return a garage with a shuttle on every spot, and by default a vehicle on all but two."""
    floor = Floor(size, size, ports) if ports else Floor.standard(size, size)
    return Garage.filled(floor, len(floor.spots) - 2 if vehicles is None else vehicles, BRISK)


def manager_of(garage, path=None, **settings):
    journal = Journal(path, owner="manager", floor=floor_of(garage), durable=False)
    return Manager(garage, journal, **settings), journal


class World(OneProcessGarage):
    """A one-process garage that is ready for requests. By default, drivers confirm at once."""

    def __init__(self, garage=None, auto_confirm=0.0, **options):
        options.setdefault("executor", ExecutorSettings(period=0.1, headway_timeout=5.0))
        super().__init__(garage or brisk_garage(), auto_confirm=auto_confirm, **options)
        self.run(2.0)

    def retrieve(self, vehicle, **options):
        return self.manager.request_handler.retrieve(self.now, vehicle, **options).id

    def park(self, vehicle, **options):
        return self.manager.request_handler.park(self.now, vehicle, **options).id

    def request(self, request_id):
        return self.manager.request_handler.find(request_id)

    def shown(self, shuttle):
        return next(s for s in self.manager.status(self.now).shuttles if s.id == shuttle)

    def poses(self):
        return {shuttle: base.pose for shuttle, base in self.bases.bases.items()}

    def driving(self):
        """Return the shuttles whose wheels turn."""
        return [shuttle for shuttle, base in self.bases.bases.items() if any(base.wheels)]

    def between_cells(self):
        under = self.garage.geometry.cells_under
        return [shuttle for shuttle, pose in self.poses().items() if len(under(pose)) > 1]

    def reach(self, condition, within=300.0):
        assert self.run(within, until=condition), self.manager.open_requests()
        assert not self.bases.contacts

    def reach_state(self, request_id, state, within=300.0):
        self.reach(lambda: self.request(request_id).state == state, within)

    def finish(self, within=600.0):
        """Run until no request is open, and every shuttle rests on a spot."""
        self.reach(lambda: not self.manager.open_requests(), within)
        floor = self.garage.floor
        self.reach(
            lambda: (
                not self.driving()
                and all(floor.is_spot(self.cell_of(s) or (0, 0)) for s in self.bases.shuttles)
            )
        )
        self.run(2.0)
