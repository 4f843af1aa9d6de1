"""A retrieval on the wall clock, over DDS, on bases with each quirk in turn.

The floor is a full 5 x 5, with a pitch of 0.3 m, a footprint of 0.16 m and 0.4 m/s. The car comes
from the last row. It fails if anything touches. Arguments narrow the quirks by a part of the name.
"""

import sys
import tempfile
import time
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.quirks import QUIRKS, retrieve_with


def main() -> None:
    folder = Path(tempfile.mkdtemp(prefix="garage_quirks_"))
    print(f"The journals and the nodes' logs are in {folder}")
    for quirk in (it for it in QUIRKS if any(part in it for part in sys.argv[1:] or [""])):
        start = time.monotonic()
        with redirect_stdout(StringIO()):
            worst, reasons, locates = retrieve_with(folder / quirk, [quirk])
        print(
            f"{quirk}: served in {time.monotonic() - start:.0f} s, no contact, "
            f"worst stop {worst * 1e3:.1f} mm, {locates} locates",
            *(f"\n    fault on the way: {reason}" for reason in sorted(reasons)),
            flush=True,
        )


if __name__ == "__main__":
    main()
