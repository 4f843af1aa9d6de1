"""Functions for a worker process, which must be able to import them."""

import os
import re
import time

from garage_fleet.model.plan import Plan
from garage_fleet.planning.ilp.search import Finding, search


def dies(*_):
    os._exit(3)


def hangs(*_):
    time.sleep(3600)


def hangs_in_native_code():
    """Print the process's id, and then hold the interpreter's lock for ever."""
    print(os.getpid(), flush=True)
    re.match("(a+)+$", "a" * 99 + "b")


def raises(*_):
    raise MemoryError("a defect")


def reports_an_invalid_plan(_network, _horizons, report):
    report(Finding(0, Plan(), optimal=True))


def reports_a_false_bound(_network, _horizons, report):
    report(Finding(99))


def searches_with_little_memory(*arguments):
    from garage_fleet.planning.ilp import constraints

    constraints.MAX_ARCS = 10
    search(*arguments)
