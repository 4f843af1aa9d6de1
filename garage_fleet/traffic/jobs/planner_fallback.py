"""Replaces a plug-in planner that has failed with a built-in one, and tries it again later.

No move is released while a job runs. A plug-in that hangs would stop the garage at every replan,
so it is suspended after a failure, and each further failure doubles the suspension.
"""

import math
from dataclasses import replace

from garage_fleet.model.errors import PlannerError
from garage_fleet.planning.planners import DEFAULT_PLANNER, check_name
from garage_fleet.traffic.jobs.planning_job import Job, Outcome

FIRST_SUSPENSION, LONGEST_SUSPENSION = 60.0, 3600.0
"""Seconds."""


class PlannerFallback:
    def __init__(self, planner: str) -> None:
        self.warning = ""
        """Why the chosen planner is not in use. It stays until that planner works again."""
        self._suspension = FIRST_SUSPENSION
        self._suspended_until = -math.inf
        self._trial: int | None = None
        """The number of the last job that went to the chosen planner."""
        try:
            check_name(planner)
        except PlannerError as error:
            self.warning = f"{error}. The built-in `{DEFAULT_PLANNER}` plans instead"
            self._suspended_until = math.inf

    def assign(self, now: float, job: Job) -> Job:
        """Return the job with the planner that should run it now."""
        if now < self._suspended_until:
            return replace(job, planner=DEFAULT_PLANNER)
        self._trial = None if job.shuffle else job.number
        return job

    def on_outcome(self, now: float, outcome: Outcome) -> None:
        if outcome.planner_error:
            self.warning = (
                f"{outcome.planner_error}. The built-in `{DEFAULT_PLANNER}` plans instead, "
                f"for at least {self._suspension:g} s"
            )
            self._suspended_until = now + self._suspension
            self._suspension = min(2 * self._suspension, LONGEST_SUSPENSION)
        elif outcome.job == self._trial:
            self.warning = ""
