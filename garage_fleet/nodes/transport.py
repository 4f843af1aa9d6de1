"""Has Fast DDS use UDP instead of shared memory, which does not outlast a crash.

A process that replaces a killed one gets the same shared-memory port. Its peers may go on writing
to the old one, and it then never hears them (Fast DDS issues 5053 and 5469).
"""

import os
from pathlib import Path

_PROFILES_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
_OWN_SETTINGS = (_PROFILES_VARIABLE, "FASTDDS_BUILTIN_TRANSPORTS")
_OWN_FILE = Path("DEFAULT_FASTRTPS_PROFILES.xml")


def prefer_udp() -> None:
    """Call this before the first node exists. A user's own settings for Fast DDS win."""
    if not (any(map(os.environ.get, _OWN_SETTINGS)) or _OWN_FILE.exists()):
        os.environ[_PROFILES_VARIABLE] = str(Path(__file__).with_name("fastdds.xml"))
