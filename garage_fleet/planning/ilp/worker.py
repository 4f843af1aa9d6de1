"""The solver's process: a pickled job on standard input, pickled findings on standard output."""

import os
import pickle
import sys
from collections.abc import Callable
from threading import Thread

from garage_fleet.planning.ilp.constraints import Program
from garage_fleet.planning.ilp.solver_process import Finding, Job, SolverError


def search(job: Job, report: Callable[[Finding], None]) -> None:
    """The first horizon with a plan is the least makespan."""
    for horizon in job.horizons:
        program = Program(job.network, horizon)
        best = program.solve(lambda plan: report(Finding(plan.makespan, plan)))
        if best:
            report(Finding(best.makespan, best, optimal=True))
            return
        report(Finding(horizon + 1))


def main() -> None:
    # Whatever the solver prints must not get among the findings.
    findings = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def report(finding: Finding) -> None:
        pickle.dump(finding, findings)
        findings.flush()

    job = pickle.load(sys.stdin.buffer)
    Thread(target=_end_with_caller, daemon=True).start()
    try:
        search(job, report)
    except SolverError as error:
        sys.exit(str(error))


def _end_with_caller() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main()
