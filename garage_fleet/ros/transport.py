"""Sets up the middleware under ROS, through its environment variables, before any node exists."""

import ctypes
import importlib.util
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from xml.etree import ElementTree

from garage_fleet.model.errors import InputError

# Fast DDS 3, which came with ROS 2 Kilted, renamed the variable and the default file.
_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_DEFAULT_PROFILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")
_KILTED_RCLPY = (9, 1)
_UDP_PROFILE = str(Path(__file__).with_name("fastdds.xml"))
_LOOPBACK_PROFILE = str(Path(__file__).with_name("fastdds_loopback.xml"))

# Each of these can name another computer, whatever the discovery range is.
_NETWORK_SETTINGS = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS2_EASY_MODE",
    "FASTDDS_ENVIRONMENT_FILE",
    "CYCLONEDDS_URI",
    *_PROFILE_VARIABLES,
)


def check_middleware() -> None:
    """Raise InputError if RMW_IMPLEMENTATION names a middleware that cannot be loaded.

    Call this before rclpy is imported, because that import would end the whole process.
    """
    name = os.environ.get("RMW_IMPLEMENTATION")
    if not name or not importlib.util.find_spec("rclpy"):
        return
    library = {"darwin": f"lib{name}.dylib", "win32": f"{name}.dll"}.get(sys.platform)
    try:
        ctypes.CDLL(library or f"lib{name}.so", winmode=0)
    except OSError as error:
        raise InputError(
            f"RMW_IMPLEMENTATION is {name!r}, but that middleware is not installed in this ROS "
            f"({error}). Unset the variable to use Fast DDS, the only one that `pip install` "
            "brings; or build garage_fleet with colcon, in a ROS 2 that has yours"
        ) from error


def prefer_udp() -> None:
    """Make Fast DDS use UDP instead of shared memory, unless the user has configured it.

    A process that replaces a killed one gets the same shared-memory port. Its peers may keep
    writing to the old port, and then it never receives their messages (Fast DDS issues 5053 and
    5469).
    """
    has_variable = any(map(os.environ.get, (*_PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS")))
    if not (has_variable or any(Path(name).exists() for name in _DEFAULT_PROFILES)):
        os.environ.update(_profile_variables(_UDP_PROFILE))


def see_whole_graph() -> None:
    """Make the nodes of this process discover every topic, even with a discovery server.

    Such a server tells an ordinary client only of the topics that it uses itself. Raises
    InputError if a profile makes it an ordinary client, since no variable changes that.
    """
    if os.environ.get("ROS_DISCOVERY_SERVER") or os.environ.get("FASTDDS_ENVIRONMENT_FILE"):
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
    for name in filter(None, (*map(os.environ.get, _PROFILE_VARIABLES), *_DEFAULT_PROFILES)):
        try:
            profiles = ElementTree.parse(name).iterfind(".//{*}participant")
        except (OSError, ElementTree.ParseError):
            continue  # Fast DDS reports a bad profile itself.
        for profile in profiles:
            protocol = profile.findtext(".//{*}discoveryProtocol", "").strip()
            if protocol == "CLIENT" and profile.get("is_default_profile") == "true":
                raise InputError(
                    f"{name}: a CLIENT of a discovery server cannot see the ROS graph; "
                    "for this command, use a copy of that profile that says SUPER_CLIENT"
                )


def loopback_environment() -> dict[str, str]:
    """Return the variables that keep a simulation's nodes on this computer.

    The discovery range LOCALHOST is not enough. It still listens on every network interface, so a
    robot that has this computer as a static peer would find the simulation, and obey it.
    """
    environment = dict.fromkeys(_NETWORK_SETTINGS, "")
    if not _uses_fast_dds():
        return environment | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    return {
        **environment,
        **_profile_variables(_LOOPBACK_PROFILE),
        "SKIP_DEFAULT_XML_FILE": "1",
        # With LOCALHOST, or the older variable, ROS adds a transport of its own to the profile's.
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "",
    }


def loopback_warnings() -> list[str]:
    """Return what the user should know before `loopback_environment` replaces their settings."""
    warnings = []
    ours = ("", _UDP_PROFILE, _LOOPBACK_PROFILE)
    if ignored := [name for name in _NETWORK_SETTINGS if os.environ.get(name, "") not in ours]:
        warnings.append(
            f"a simulation stays on this computer, so it ignores {' and '.join(ignored)}. Unset "
            "that for the commands that you give it too, or they may reach a real garage instead"
        )
    if not _uses_fast_dds():
        warnings.append(
            "only Fast DDS can be bound to this computer, so a robot that has it as a peer may "
            "find the simulation. Use a ROS_DOMAIN_ID that no robot has"
        )
    return warnings


def stay_on_loopback(warn: Callable[[str], object]) -> None:
    """Keep the nodes of this process, and of those that it starts, on this computer."""
    for warning in loopback_warnings():
        warn(warning)
    os.environ.update(loopback_environment())


def _profile_variables(profile: str) -> dict[str, str]:
    """Return the variables that select a profile. Kilted warns of the old one, so omit it there."""
    with suppress(PackageNotFoundError):
        if tuple(map(int, version("rclpy").split(".")[:2])) >= _KILTED_RCLPY:
            return {_PROFILE_VARIABLES[1]: profile}
    return dict.fromkeys(_PROFILE_VARIABLES, profile)


def _uses_fast_dds() -> bool:
    from rclpy.utilities import get_rmw_implementation_identifier

    return "fastrtps" in get_rmw_implementation_identifier()
