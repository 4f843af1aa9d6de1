"""The built-in simulator: a floor of bases with real footprints."""

import random
from collections.abc import Collection

from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.sim.base import Base, Flaws
from garage_fleet.sim.bases import Contact, Reading, save_floor
from garage_fleet.sim.contacts import ContactFinder


class BuiltinBases:
    """Implements `Bases`. With a journal, the poses and the clock survive a restart."""

    def __init__(
        self,
        garage: Garage,
        journal: Journal | None = None,
        *,
        start_time: float = 0.0,
        flaws: Flaws | None = None,
        seed: int = 0,
    ) -> None:
        self.bases: dict[str, Base] = {}
        self.contacts: list[Contact] = []
        self._geometry = garage.geometry
        self._journal = journal
        self._flaws = flaws or Flaws()
        self._random = random.Random(seed)
        self._finder = ContactFinder(garage.floor, garage.geometry)
        self._active: dict[str, Base] = {}
        saved = journal.get("clock", "time") if journal else None
        self.time: float = start_time if saved is None else max(saved, start_time)
        if journal and saved is not None:
            for shuttle, pose in journal.load("pose").items():
                self.add(shuttle, Pose(*pose))
            self.contacts = [Contact(*record) for record in journal.load("contact").values()]
        else:
            for placed in garage.fleet():
                self.add(placed.shuttle, garage.geometry.centre(placed.cell))
        save_floor(self._journal, self.time)

    @property
    def shuttles(self) -> Collection[str]:
        return self.bases.keys()

    def add(self, shuttle: str, pose: Pose) -> None:
        """Place a newly switched-on base. It replaces any base of the same name."""
        self._active.pop(shuttle, None)
        self.bases[shuttle] = Base(pose, self._geometry.shuttle, self._flaws)
        self._moved(shuttle, pose)

    def remove(self, shuttle: str) -> None:
        del self.bases[shuttle]
        self._active.pop(shuttle, None)
        self._finder.remove(shuttle)
        if self._journal:
            self._journal.drop("pose", shuttle)

    def command(self, shuttle: str, velocity: Velocity, stamp: float | None = None) -> None:
        if base := self.bases.get(shuttle):
            base.command(self.time, velocity, stamp)
            self._active[shuttle] = base

    def stall(self, shuttle: str, seconds: float) -> None:
        self.bases[shuttle].stalled_until = self.time + seconds

    def step(self, seconds: float) -> Collection[str]:
        active = self._active
        moved = [shuttle for shuttle, base in active.items() if base.step(self.time, seconds)]
        self.time += seconds
        self._active = {name: base for name, base in active.items() if base.is_active(self.time)}
        for shuttle in moved:
            self._moved(shuttle, active[shuttle].pose)
        for shuttle, other in self._finder.new_contacts(moved) if moved else ():
            self.contacts.append(Contact(self.time, shuttle, other))
            if self._journal:
                self._journal.put("contact", str(len(self.contacts) % 1000), self.contacts[-1])
        save_floor(self._journal, self.time)
        return active.keys()

    def read(self, shuttle: str) -> Reading:
        base = self.bases[shuttle]
        pose = self._flaws.reported(base.pose, self._geometry.shuttle, self._random)
        return Reading(pose, base.wheels)

    def _moved(self, shuttle: str, pose: Pose) -> None:
        self._finder.put(shuttle, pose)
        if self._journal:
            self._journal.put("pose", shuttle, pose)
