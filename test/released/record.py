"""Prints the surface of the installed release, for a new folder beside this file.

cd test && python -m released.record ../launch > released/NAME/surface.json
"""

import json
import sys
import tempfile
import time
from pathlib import Path

from released import garage, surface

_DISCOVERY = 10.0  # Seconds. Nothing says when the last topic has been found.

if __name__ == "__main__":
    described = {part: getattr(surface, part)() for part in surface.PARTS}
    described["launch files"] = surface.launch_files(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as state, garage.running("testbed", state) as testbed:
        described["answers"] = garage.answers(testbed)
        time.sleep(_DISCOVERY)
        described["graph"] = garage.graph(testbed)
    json.dump(described, sys.stdout, indent=1, sort_keys=True)
    print()
