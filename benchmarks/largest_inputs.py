"""Gives each command its largest inputs, with 4 GB of address space for each process.

A case passes if it finishes and is never silent for long, or if it quickly refuses the input
because of a limit. Each case that finishes is also started again and interrupted. All cases take
about an hour, so select some by parts of their command lines: `largest_inputs.py refuses "shuffle
170"`.
"""

import os
import resource
import select
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PROGRAM = (sys.executable, "-m", "garage_fleet")
MEMORY = 4 * 10**9
QUICK_REFUSAL = 5.0  # Seconds of CPU time, so that a busy machine gives the same verdict.
LONGEST_SILENCE = 30.0
LONGEST_INTERRUPT = 25.0
RATES = "--park-rate 1 --retrieve-rate 1"
LIVE = f"--namespace /largest_{os.getpid()}"

# A word such as `500x500.batch` or `500x500.parked` stands for that random, full garage.
REFUSES = [
    "plan 500x500.batch --planner ilp",
    "shuffle 480x480.parked",
    "shuffle 500x500.parked --method rubik",
    "shuffle 500x500.named",
    "shuffle 335x335.parked --out out.json",
    "check 3x3.parked 26M.moves",
    "render 3x3.parked 25M.moves",
    "simulate 500x500.parked --evacuate",
    f"simulate 500x500.parked --steps 100 {RATES}",
    f"simulate 3x3.parked --steps 1000000000 {RATES}",
    "world 500x500.parked --out world",
    f"up 480x480.parked {LIVE}",
    f"up 500x500.named {LIVE}",
    "demo 500x500.parked",
    f"doctor 500x500.parked {LIVE}",
    "node manager --ros-args -p garage:= 500x500.parked",
]
FINISHES = [
    "generate 500",
    *(f"plan 500x500.batch --planner {it}" for it in ("concat", "rcsmp", "pcsmp", "wave")),
    *(f"plan 3x500.batch --planner {it}" for it in ("concat", "rcsmp", "pcsmp", "wave", "ilp")),
    "plan 210x210.batch --planner ilp",
    "shuffle 335x335.parked",
    "shuffle 290x290.parked --method rubik",
    "shuffle 170x170.parked --out 170x170.shuffle",
    "check 170x170.parked 170x170.shuffle",
    "shuffle 225x225.parked --out 225x225.shuffle",
    "check 225x225.parked 225x225.shuffle",
    "check 3x3.parked 25M.moves",
    *(f"render 190x190.parked 190x190.shuffle --out out.{it}" for it in ("gif", "svg")),
    *(f"render 3x3.parked 4M.moves --speed 0.1 --out out.{it}" for it in ("gif", "svg")),
    "simulate 50x50.parked --evacuate",
    f"simulate 3x500.parked --steps 100 {RATES}",
    f"simulate 12x12.parked --steps 25000 {RATES} --out out.json",
    "bench --quick",
    "world 225x225.parked --out world",
    f"up 40x40.parked --state state {LIVE}",
    "demo 40x40.parked --requests 2",
]


class Result(NamedTuple):
    status: int
    text: str
    cpu: float
    megabytes: int
    silence: float
    ending: float
    """Seconds from Ctrl-C to the end."""


def prepared(word: str) -> str:
    """Write the file that a word stands for, if it stands for one, and return the word."""
    size, _, kind = word.partition(".")
    if Path(word).exists():
        return word
    if kind in ("batch", "parked"):
        batch = "--batch" if kind == "batch" else "--no-batch"
        run(["generate", *size.split("x"), batch, "--out", word])
    elif kind == "shuffle":
        run(["shuffle", prepared(f"{size}.parked"), "--out", word])
    elif kind == "moves":
        letters = "UD" * (int(size.removesuffix("M")) * 500_000)
        Path(word).write_text(f'{{"vehicles": [{{"start": [2, 1], "moves": "{letters}"}}]}}')
    elif kind == "named":  # Near the limits on both the bytes and the values of a garage file.
        side = int(size.partition("x")[0])
        spots = ((row, col) for row in range(side - 1, 1, -1) for col in range(1, side - 1))
        lines = (f"- {{at: [{r}, {c}], vehicle: {f'{r}-{c}':x>36}}}\n" for r, c in spots)
        Path(word).write_text(f"rows: {side}\ncols: {side}\nparked:\n{''.join(lines)}")
    return word


def arguments_of(case: str) -> list[str]:
    words = case.split()
    ready = (it if last == "--out" else prepared(it) for last, it in zip(["", *words], words))  # noqa: B905
    return " ".join(ready).replace(":= ", ":=").split()


def run(arguments: list[str], interrupt_at: str | None = None) -> Result:
    """Run a command, and press Ctrl-C once it has printed `interrupt_at`."""

    def as_in_a_terminal() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    process = subprocess.Popen(
        [*PROGRAM, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=as_in_a_terminal,
    )
    text, heard, silence, interrupted = "", time.monotonic(), 0.0, None
    try:
        while True:
            if interrupted and not select.select([process.stdout], [], [], 60)[0]:
                process.kill()
            chunk = os.read(process.stdout.fileno(), 2**20)
            silence, heard = max(silence, time.monotonic() - heard), time.monotonic()
            if not chunk:
                break
            text = (text + chunk.decode(errors="replace"))[-2000:]
            if interrupt_at and interrupt_at in text and not interrupted:
                interrupted = time.monotonic()
                process.send_signal(signal.SIGINT)
    except BaseException:
        process.kill()
        raise
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    ending = time.monotonic() - interrupted if interrupted else 0.0
    cpu = used.ru_utime + used.ru_stime
    return Result(process.returncode, text, cpu, used.ru_maxrss // 1024, silence, ending)


def judge(case: str, verdict: str) -> bool:
    arguments, ending = arguments_of(case), 0.0
    result = run(arguments, "ready, with" if arguments[0] == "up" else None)
    if verdict == "refuses":
        passed = result.status == 2 and "limit" in result.text and result.cpu < QUICK_REFUSAL
    else:
        ending = max(result.ending, run(arguments, interrupt_at=" s] ").ending)
        is_responsive = result.silence < LONGEST_SILENCE and ending < LONGEST_INTERRUPT
        passed = result.status == 0 and is_responsive
    print(
        f"{'ok  ' if passed else 'FAIL'} {verdict} {case}: {result.cpu:.1f} s of CPU, "
        f"{result.megabytes} MB, longest silence {result.silence:.0f} s"
        + (f", Ctrl-C took {ending:.1f} s" if ending else ""),
        flush=True,
    )
    if not passed:
        print(result.text[-500:])
    return passed


def main() -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    cases = [(it, "refuses") for it in REFUSES] + [(it, "finishes") for it in FINISHES]
    parts = sys.argv[1:] or [""]
    chosen = [
        (case, verdict) for case, verdict in cases if any(it in f"{verdict} {case}" for it in parts)
    ]
    if not chosen:
        sys.exit(f"no case matches {parts}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        failed = sum(not judge(*it) for it in chosen)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
