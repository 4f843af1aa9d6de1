"""Seeded histories of the one-process garage. Exits with 1 if any violates a guarantee.

python benchmarks/histories.py                           20,000, with every kind of fault
python benchmarks/histories.py --count 500 --only-stalls
python benchmarks/histories.py --first 4711 --count 1    replays one exactly
"""

import sys
import time
from collections import Counter

import click

from garage_fleet.experiments.histories import BrokenPromiseError, live_through


@click.command(help=__doc__)
@click.option("--first", default=0, help="The first seed.")
@click.option("--count", default=20_000)
@click.option("--only-stalls", is_flag=True)
def main(first: int, count: int, only_stalls: bool) -> None:
    totals: Counter[str] = Counter()
    for seed in range(first, first + count):
        try:
            history = live_through(seed, faults=not only_stalls)
        except BrokenPromiseError as error:
            print(f"seed {seed}: {error}", flush=True)
            totals["broken promises"] += 1
            continue
        totals.update({f"requests {state}": n for state, n in history.requests.items()})
        totals.update(mishaps=history.mishaps, stalls=history.stalls, clean=1)
    print(", ".join(f"{name}: {number}" for name, number in sorted(totals.items())))
    print(f"{time.process_time() / count:.2f} s of CPU a history")
    sys.exit(totals["broken promises"] > 0)


if __name__ == "__main__":
    main()
