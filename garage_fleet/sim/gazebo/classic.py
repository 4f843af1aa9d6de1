"""Gazebo Classic as a floor of bases, in lock step with its caller.

Each base's motor controller, with its limits and its command time-out, runs here. Gazebo's physics
alone decides where the shuttles go and what they touch.
"""

import math
import random
from collections.abc import Collection
from typing import Self
from xml.etree.ElementTree import Element

from garage_fleet.model.garage import Garage
from garage_fleet.model.geometry import Pose, Velocity
from garage_fleet.protocol.journal import Journal
from garage_fleet.sim.base import Base, Flaws
from garage_fleet.sim.bases import Contact, Reading, save_floor
from garage_fleet.sim.gazebo.scenery import SCENERY
from garage_fleet.sim.gazebo.sdf import add, document
from garage_fleet.sim.gazebo.server import Server
from garage_fleet.sim.gazebo.shuttle_model import shuttle_model
from garage_fleet.sim.gazebo.world import PHYSICS_STEP, overview, starting_poses, world

_GRIP = 8.0  # Metres a second squared: rubber on concrete.
_CONTACT_GAP = 0.5  # Seconds apart that end a contact, because bodies pressed together bounce.
_REPAINT = 2.0  # Seconds between two updates of the cars shown, for viewers that join late.


class ClassicBases:
    """Implements `Bases` with a server of its own, which runs until `close`.

    With a journal, the poses and the clock survive a restart.
    """

    def __init__(
        self,
        garage: Garage,
        journal: Journal | None = None,
        *,
        start_time: float = 0.0,
        flaws: Flaws | None = None,
        seed: int = 0,
    ) -> None:
        self.time = start_time
        self.contacts: list[Contact] = []
        self.loaded: Collection[str] = {p.shuttle for p in garage.fleet() if p.vehicle}
        """The shuttles on which a car is drawn."""
        poses = starting_poses(garage)
        if journal and (saved := journal.get("clock", "time")) is not None:
            self.time = max(saved, start_time)
            poses = {shuttle: Pose(*pose) for shuttle, pose in journal.load("pose").items()}
        self._geometry = garage.geometry
        self._journal = journal
        self._flaws = flaws or Flaws()
        self._random = random.Random(seed)
        self._models = list(poses)
        self._motors: dict[str, Base] = {}
        self._readings: dict[str, Reading] = {}
        self._touched: dict[tuple[str, str], float] = {}
        self._outbox: list[str] = []
        self._owed = 0.0
        self._repainted = -math.inf
        for shuttle, pose in poses.items():
            self.add(shuttle, pose)
        models = (self._model(shuttle, pose) for shuttle, pose in poses.items())
        scene = world("garage", garage, models, real_time=False)
        add(add(add(scene, "gui"), "camera", name="overview"), "pose", overview(garage))
        self.server = Server(scene, grip=max(_GRIP, 2 * garage.geometry.shuttle.max_accel))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.server.close()

    @property
    def shuttles(self) -> Collection[str]:
        return self._motors.keys()

    def add(self, shuttle: str, pose: Pose) -> None:
        """Place a newly switched-on base. It replaces any base of the same name."""
        if shuttle not in self._models:
            self._models.append(shuttle)
            self._outbox.append("insert " + document(self._model(shuttle, pose)).replace("\n", ""))
        self._motors[shuttle] = Base(pose, self._geometry.shuttle, self._flaws)
        self._place(shuttle, pose)
        self._store_reading(shuttle, Reading(pose, Velocity()))

    def remove(self, shuttle: str) -> None:
        """Move a base outside the wall, because Gazebo deletes a model only after a delay."""
        del self._motors[shuttle], self._readings[shuttle]
        self._place(shuttle, self._geometry.centre((self._models.index(shuttle), -2)))
        if self._journal:
            self._journal.drop("pose", shuttle)

    def command(self, shuttle: str, velocity: Velocity) -> None:
        if motor := self._motors.get(shuttle):
            motor.command(self.time, velocity)

    def stall(self, shuttle: str, seconds: float) -> None:
        self._motors[shuttle].stalled_until = self.time + seconds

    def step(self, seconds: float) -> Collection[str]:
        active = [name for name, motor in self._motors.items() if motor.is_active(self.time)]
        for shuttle in active:
            self._drive(shuttle, seconds)
        self.time += seconds
        self._repaint_now_and_then()
        moved = self._run_physics(seconds)
        for shuttle in active:
            if not self._motors[shuttle].is_active(self.time):
                self._queue_command("drive", shuttle, Velocity())
        save_floor(self._journal, self.time)
        return dict.fromkeys(active + moved).keys()

    def read(self, shuttle: str) -> Reading:
        pose, velocity = self._readings[shuttle]
        return Reading(self._flaws.reported(pose, self._geometry.shuttle, self._random), velocity)

    def _drive(self, shuttle: str, seconds: float) -> None:
        """Command the body to hold its wheels' mean velocity for this step."""
        motor = self._motors[shuttle]
        before = motor.wheels
        motor.step(self.time, seconds)
        share = (1 - self._flaws.slip) / 2
        mean = ((a + b) * share for a, b in zip(before, motor.wheels, strict=True))
        self._queue_command("drive", shuttle, Velocity(*mean))

    def _run_physics(self, seconds: float) -> list[str]:
        """Return the shuttles that moved, which includes those that were pushed."""
        steps = round((self._owed + seconds) / PHYSICS_STEP)
        self._owed += seconds - steps * PHYSICS_STEP
        if steps < 1:
            return []
        lines, self._outbox = [*self._outbox, f"step {steps}"], []
        moved = []
        for verb, first, *rest in self.server.exchange(lines):
            if verb == "touch":
                self._touch(first, rest[0])
            elif first in self._motors:
                values = list(map(float, rest))
                self._store_reading(first, Reading(Pose(*values[:3]), Velocity(*values[3:])))
                moved.append(first)
        return moved

    def _touch(self, *links: str) -> None:
        parts = [link.split("::") for link in links]
        shuttles = sorted(model for model, _ in parts if model != SCENERY)
        shuttle, other = *shuttles, *(link for model, link in parts if model == SCENERY)
        if self.time - self._touched.get((shuttle, other), -math.inf) > _CONTACT_GAP:
            self.contacts.append(Contact(self.time, shuttle, other))
        self._touched[shuttle, other] = self.time

    def _repaint_now_and_then(self) -> None:
        if self.time - self._repainted >= _REPAINT:
            self._repainted = self.time
            self._outbox += (f"load {name} {int(name in self.loaded)}" for name in self._models)

    def _model(self, shuttle: str, pose: Pose) -> Element:
        return shuttle_model(shuttle, pose, self._geometry.shuttle, loaded=shuttle in self.loaded)

    def _place(self, shuttle: str, pose: Pose) -> None:
        self._queue_command("drive", shuttle, Velocity())
        self._queue_command("place", shuttle, pose)

    def _queue_command(self, verb: str, shuttle: str, values: Pose | Velocity) -> None:
        self._outbox.append(f"{verb} {shuttle} {values.x:.9f} {values.y:.9f} {values.yaw:.9f}")

    def _store_reading(self, shuttle: str, reading: Reading) -> None:
        self._readings[shuttle] = reading
        if self._journal:
            self._journal.put("pose", shuttle, reading.pose)
