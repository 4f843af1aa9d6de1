"""The world for the newer Gazebo, which needs only stock systems, and its bridge to ROS.

    executor --cmd_vel--> watchdog --wheels--> VelocityControl
             <--odom-------------------------- OdometryPublisher

Gazebo's topics have the same names as those of ROS, so garages in two namespaces do not meet.
"""

import subprocess
import zlib
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from xml.etree.ElementTree import Element

import yaml

from garage_fleet.model.errors import InputError
from garage_fleet.model.garage import Garage, Placement
from garage_fleet.model.progress import tracked
from garage_fleet.sim.gazebo.sdf import add, add_values, document
from garage_fleet.sim.gazebo.shuttle_model import HULL, shuttle_model
from garage_fleet.sim.gazebo.window import window
from garage_fleet.sim.gazebo.world import world

_ODOMETRY_RATE = 25  # Hertz.


class Release(StrEnum):
    HARMONIC = "harmonic"
    FORTRESS = "fortress"

    @property
    def command(self) -> tuple[str, str]:
        return ("gz", "sim") if self is Release.HARMONIC else ("ign", "gazebo")

    @property
    def prefixes(self) -> tuple[str, str]:
        """The two prefixes with which the names of this release's systems and messages begin."""
        return ("gz", "sim") if self is Release.HARMONIC else ("ignition", "gazebo")

    def is_installed(self) -> bool:
        """Run it to check: Gazebo Classic and the bridge install the command with no simulator."""
        try:
            answer = subprocess.run([*self.command, "--versions"], capture_output=True, check=False)
        except OSError:
            return False
        return answer.returncode == 0


@dataclass(frozen=True)
class StockWorld:
    garage: Garage
    namespace: str = "/garage"
    release: Release = Release.HARMONIC

    @property
    def name(self) -> str:
        """The world's name, which differs from one namespace to the next."""
        return f"garage_{zlib.crc32(self._topic('').encode()):08x}"

    def save(self, directory: Path) -> tuple[Path, Path]:
        """Write the world and the bridge's configuration, and return their paths."""
        world_path, bridge_path = directory / "world.sdf", directory / "bridge.yaml"
        try:
            directory.mkdir(parents=True, exist_ok=True)
            world_path.write_text(self.sdf(), encoding="utf-8")
            bridge_path.write_text(yaml.safe_dump(self.bridge(), sort_keys=False), encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"{error.filename or directory}: {error.strerror}; choose another directory"
            ) from error
        return world_path, bridge_path

    def sdf(self) -> str:
        shuttles = map(self._shuttle, tracked(self.garage.fleet(), "shuttles"))
        element = world(self.name, self.garage, shuttles, real_time=True)
        for system in ("physics", "contact", "scene-broadcaster"):
            self._add_system(element, system)
        element.append(window(self.garage, self.release.prefixes[0]))
        return document(element)

    def bridge(self) -> list[dict[str, str]]:
        """Return the entries of ros_gz_bridge's `config_file`. Each goes one way only."""
        clock = self._entry("clock", "rosgraph_msgs/msg/Clock", "GZ_TO_ROS")
        entries = [
            clock | {"gz_topic_name": f"/world/{self.name}/clock"},
            self._entry("gazebo_contacts", "ros_gz_interfaces/msg/Contacts", "GZ_TO_ROS"),
        ]
        for placed in self.garage.fleet():
            entries += [
                self._entry(f"{placed.shuttle}/wheels", "geometry_msgs/msg/Twist", "ROS_TO_GZ"),
                self._entry(f"{placed.shuttle}/odom", "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
            ]
        return entries

    def _shuttle(self, placed: Placement) -> Element:
        geometry, shuttle = self.garage.geometry, placed.shuttle
        pose = geometry.centre(placed.cell)
        model = shuttle_model(shuttle, pose, geometry.shuttle, loaded=bool(placed.vehicle))
        for link in model.findall("link"):
            sensor = add(link, "sensor", name="bumper", type="contact")
            add_values(add(sensor, "contact"), collision=HULL, topic=self._topic("gazebo_contacts"))
        drive = self._add_system(model, "velocity-control")
        add_values(drive, topic=self._topic(f"{shuttle}/wheels"))
        add_values(
            self._add_system(model, "odometry-publisher"),
            odom_topic=self._topic(f"{shuttle}/odom"),
            odom_frame="map",
            robot_base_frame=f"{shuttle}/base_link",
            odom_publish_frequency=_ODOMETRY_RATE,
        )
        return model

    def _add_system(self, parent: Element, system: str) -> Element:
        project, simulator = self.release.prefixes
        name = f"{project}::{simulator}::systems::{system.title().replace('-', '')}"
        return add(parent, "plugin", filename=f"{project}-{simulator}-{system}-system", name=name)

    def _entry(self, name: str, ros_type: str, direction: str) -> dict[str, str]:
        return {
            "ros_topic_name": self._topic(name),
            "gz_topic_name": self._topic(name),
            "ros_type_name": ros_type,
            "gz_type_name": f"{self.release.prefixes[0]}.msgs.{ros_type.rpartition('/')[2]}",
            "direction": direction,
        }

    def _topic(self, name: str) -> str:
        return "/" + f"{self.namespace.strip('/')}/{name}".lstrip("/")
