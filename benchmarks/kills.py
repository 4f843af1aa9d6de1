"""SIGKILL each kind of node, and all together, at random moments of a busy garage over DDS.

`python benchmarks/kills.py [KILLS]` kills each of the five KILLS times, 50 by default, in a random
order. It fails if a request is lost or doubled, a vehicle changes its shuttle, or anything touches.
"""

import random
import sys
import tempfile
from contextlib import redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.trials import NODES, survive_kills


def main() -> None:
    each = int(sys.argv[1]) if len(sys.argv) > 1 else 50
    victims = [*((node,) for node in NODES), NODES] * each
    random.Random(0).shuffle(victims)
    folder = Path(tempfile.mkdtemp(prefix="garage_kills_"))
    print(f"The journals and the nodes' log are in {folder}")
    with redirect_stdout(StringIO()):
        served = survive_kills(
            folder, victims, longest_wait=3.0, tell=partial(print, file=sys.stderr)
        )
    print(f"{len(victims)} kills: {served} requests acknowledged, each done once; no contact")


if __name__ == "__main__":
    main()
