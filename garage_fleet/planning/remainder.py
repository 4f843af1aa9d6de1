"""The part of an earlier plan that is still valid, and the problem that remains after it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from garage_fleet.model.plan import Assignment, Move, Plan
from garage_fleet.model.problem import Problem
from garage_fleet.planning.board import Board
from garage_fleet.planning.mcp import FREE, TAKEN, visit_order


@dataclass(frozen=True)
class Remainder:
    """Moves that can be made from the state of `problem`, and the brings that they complete."""

    problem: Problem
    plan: Plan
    """Its moves have their earliest steps, and are in visit order."""

    @classmethod
    def of(cls, problem: Problem, previous: Plan) -> "Remainder":
        """Keep each shuttle's moves up to the first that can no longer be made."""
        board = Board(problem)
        known = (move for move in previous.moves if move.shuttle in problem.shuttles)
        owners = {
            board.number(choice.port): choice.shuttle
            for bring in problem.brings
            if (choice := previous.assignments.get(bring.task)) and choice.port in problem.reserved
            if choice.shuttle in bring.shuttles and choice.port in bring.ports
        }
        stopped = set()
        for shuttle, direction in visit_order(problem.shuttles, known):
            origin, target = board.places[shuttle], board.ahead(shuttle, direction)
            is_own = target in board.reserved and owners.get(target) == shuttle
            is_open = is_own or board.state[target] == FREE
            if shuttle in stopped or board.state[origin] != TAKEN or not is_open:
                stopped.add(shuttle)
            else:
                board.move(origin, target)
                if is_own:
                    board.pin(shuttle)
        done: dict[str, Assignment] = {}
        for bring in problem.brings:
            if (choice := previous.assignments.get(bring.task)) and choice not in done.values():
                allowed = choice.shuttle in bring.shuttles and choice.port in bring.ports
                if allowed and board.places.get(choice.shuttle) == board.number(choice.port):
                    done[bring.task] = choice
        return cls(problem, Plan(board.moves(), done))

    def needed_for(self, deadlines: Mapping[str, int], tasks: Collection[str]) -> "Remainder":
        """Keep only `tasks`, each shuttle's moves before its deadline, and the moves they need.

        The moves that are kept stay in the same steps.
        """
        cells = self.plan.ends(self.problem.shuttles)
        shuttles, entered = set(), set()
        kept: list[Move] = []
        for move in reversed(self.plan.moves):
            step, shuttle, direction = move
            target = cells[shuttle]
            cells[shuttle] = origin = direction.opposite.of(target)
            if shuttle in shuttles or origin in entered or step < deadlines.get(shuttle, 0):
                shuttles.add(shuttle)
                entered.add(target)
                kept.append(move)
        done = {
            task: choice
            for task, choice in self.plan.assignments.items()
            if task in tasks or choice.port in self.problem.reserved.intersection(entered)
        }
        return Remainder(self.problem, Plan(kept[::-1], done))

    def rest(self) -> Problem:
        """Return what is still to do after these moves."""
        problem, done = self.problem, self.plan.assignments
        delivered = {shuttle for shuttle, _ in done.values()}
        used = {port for _, port in done.values()}
        brings = tuple(
            replace(bring, ports=tuple(port for port in bring.ports if port not in used))
            for bring in problem.brings
            if bring.task not in done
        )
        cells = self.plan.ends(problem.shuttles)
        return replace(problem, shuttles=cells, brings=brings, pinned=problem.pinned | delivered)

    def board(self) -> Board:
        """Return the board after these moves, on which to plan `rest()`."""
        board = Board.after(self.problem, self.plan.moves)
        for shuttle, _ in self.plan.assignments.values():
            board.pin(shuttle)
        return board
