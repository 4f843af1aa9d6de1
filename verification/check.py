"""Search every state of the protocol's model with SPIN. Exits with 1 unless all is as it should be.

First the model must keep its promises. Then each rule in turn is taken out of it, and it must
break one. See docs/reference/model-check.md.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

RULES = {
    "NO_EPOCHS": "the epochs",
    "NO_TURN_RULE": "the rule against following round a turn",
    "NO_LOCATE_RULE": "the rule against a late locate",
    "NO_WITNESS_RULE": "the rule that a located shuttle is no witness",
    "NO_CHAIN_RULE": "the recall of those who wait for a recalled shuttle",
}
TOOLS = ("spin", "gcc")
# No partial-order reduction, no fairness, a run may end, and at most 3.5 GB.
_PAN = ("-DNOREDUCE", "-DNOFAIR", "-DNOSTUTTER", "-DMEMLIM=3500")


class Verdict(NamedTuple):
    states: int
    broken: str
    """The promise that a run breaks, if one does."""
    run: list[str]
    """The steps of that run."""


def search(*, quick: bool, without: str = "") -> Verdict:
    """Search all states, or up to the first that breaks a promise, `without` one of the RULES."""
    defines = [f"-D{name}" for name in (without, "QUICK" if quick else "") if name]
    with tempfile.TemporaryDirectory() as folder:
        for source in Path(__file__).parent.glob("*.pml"):
            shutil.copy(source, folder)

        def run(*command: str) -> str:
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode and "-t" not in command:
                raise RuntimeError(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
            return done.stdout

        run("spin", *defines, "-a", "garage.pml")
        # A short search is over before an optimising compiler would be.
        effort = "-O0" if without else "-O1" if quick else "-O2"
        run("gcc", effort, "-w", *_PAN, "pan.c")
        output = run("./a.out", "-a", "-b", "-n", "-w21" if quick else "-w25")
        states = int(float(re.findall(r"(\S+) states, stored", output)[0]))
        if error := re.search(r"pan:1: (?:assertion violated )?(.*?) \(at depth", output):
            steps = run("spin", *defines, "-T", "-t", "garage.pml").splitlines()
            return Verdict(states, error[1], [step for step in steps if ": poses " in step])
        if "errors: 0" not in output or "not completed" in output or "too small" in output:
            raise RuntimeError(f"the search did not reach every state:\n{output}")
        return Verdict(states, "", [])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="search within the smallest bounds")
    parser.add_argument("--runs", action="store_true", help="show how each promise is broken")
    options = parser.parse_args()
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        sys.exit(f"{missing[0]} is not on PATH; install it with: sudo apt install {missing[0]}")

    print("Searching every state of the model ...", flush=True)
    verdict = search(quick=options.quick)
    if verdict.broken:
        print(f"FAILED: this run breaks {verdict.broken}", *verdict.run, sep="\n    ")
        return 1
    print(f"All promises hold in all {verdict.states:,} states.", flush=True)
    for name, rule in RULES.items():
        verdict = search(quick=True, without=name)
        if not verdict.broken:
            print(f"FAILED: the model keeps its promises without {rule}")
            return 1
        steps = verdict.run if options.runs else []
        print(f"Without {rule}, it breaks {verdict.broken}.", *steps, sep="\n    ", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
