"""The errors that this package raises on purpose."""


class GarageError(Exception):
    """The base class of this package's errors. The message is written for the user."""


class InputError(GarageError):
    """A file, parameter or argument is bad. The message names the place, cause and way out."""


class InvalidPlanError(GarageError):
    """A plan breaks a collision rule, or leaves a task undone."""


class NoAnswerError(GarageError):
    """The garage is not running, or cannot be reached."""


class PlannerError(GarageError):
    """A plug-in planner is faulty. The message names it and its package, and says what it did."""


class NoPlanError(GarageError):
    """A planner found no plan.

    `task` is the bring that it could not serve, and `shuttle` is the shuttle that it could not
    move. Each is empty if unknown. `trapped` is True only if it is proven that no plan exists.
    """

    def __init__(
        self, message: str, task: str = "", shuttle: str = "", trapped: bool = False
    ) -> None:
        super().__init__(message)
        self.task = task
        self.shuttle = shuttle
        self.trapped = trapped
