"""The integer linear program (ILP) that does every task within a horizon, in the fewest moves.

Only the solver's process imports this. It uses only what PuLP 3.3 and 4 have in common. It reads
the status from HiGHS directly, because PuLP 3.3 reports an interrupted run as optimal.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import highspy
import pulp

from garage_fleet.model.floor import Cell, Direction
from garage_fleet.model.plan import Plan
from garage_fleet.planning.ilp.search import SolverError
from garage_fleet.planning.ilp.time_expanded_network import Network

Variable = Any

MAX_ARCS = 1_000_000
"""A larger program could not be solved in time, and could use all the machine's memory."""


class Program:
    def __init__(self, network: Network, horizon: int) -> None:
        self._network, self._horizon = network, horizon
        self._lp = pulp.LpProblem("batch")
        self._count = 0
        roles = [role for role in network.roles if role.trip <= horizon]
        arcs = list(islice(network.arcs(roles, horizon), MAX_ARCS + 1))
        if len(arcs) > MAX_ARCS:
            raise SolverError(f"the program is too large, with over {MAX_ARCS:,} variables")
        self._roles = {role: self._variable(pulp.LpInteger) for role in roles}
        self._arcs = {arc: self._variable(pulp.LpInteger) for arc in arcs}
        self._lp += pulp.lpSum(flow for arc, flow in self._arcs.items() if arc.direction)
        self._assign_roles()
        self._conserve_flow()
        self._forbid_collisions()

    def solve(self, found: Callable[[Plan], None]) -> Plan | None:
        """Return the best plan, or None with proof that there is none.

        `found` gets each better plan on the way, as the process may be killed before the end.
        """
        columns = [variable.name for variable in self._lp.variables()]

        def improved(_kind: int, _message: str, progress: Any, *_: object) -> None:
            found(self._plan(columns, progress.mip_solution))

        solver = pulp.HiGHS(
            msg=False,
            threads=1,
            # Moves are whole numbers, so a gap below one is closed.
            gapRel=0,
            gapAbs=0.9,
            callbackTuple=(improved, None),
            callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipImprovingSolution],
        )
        self._lp.solve(solver)
        highs = self._lp.solverModel
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return self._plan(columns, highs.getSolution().col_value)
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        raise SolverError(f"HiGHS proved nothing: {highs.modelStatusToString(status)}")

    def _variable(self, category: str) -> Variable:
        self._count += 1
        return self._lp.add_variable(f"x{self._count:09}", 0, 1, category)

    def _assign_roles(self) -> None:
        """Each shuttle takes one role, and each bring gets one shuttle."""
        choices = defaultdict(list)
        for role, taken in self._roles.items():
            choices["shuttle", role.shuttle].append(taken)
            if role.task is not None:
                choices["task", role.task].append(taken)
        for choice in choices.values():
            self._lp += pulp.lpSum(choice) == 1

    def _conserve_flow(self) -> None:
        """Eq. 2. The last step has arcs only into a commodity's ends, which makes Eq. 6 hold."""
        inflow, outflow = defaultdict(list), defaultdict(list)
        for role, taken in self._roles.items():
            if role.commodity is not None:
                start = self._network.problem.shuttles[role.shuttle]
                inflow[role.commodity, 0, start].append(taken)
        for arc, flow in self._arcs.items():
            outflow[arc.commodity, arc.step, arc.cell].append(flow)
            if arc.step + 1 < self._horizon:
                inflow[arc.commodity, arc.step + 1, arc.target].append(flow)
        for node in inflow | outflow:
            self._lp += pulp.lpSum(inflow[node]) == pulp.lpSum(outflow[node])

    def _forbid_collisions(self) -> None:
        """Eq. 3 to 5 as one rule: in a step, a cell is waited on, or used in one direction.

        This is tighter than the paper's rows, which forbid each pair of moves on its own.
        """
        leaving: dict[tuple[int, Cell, Direction | None], list[Variable]] = defaultdict(list)
        entering: dict[tuple[int, Cell, Direction | None], list[Variable]] = defaultdict(list)
        for arc, flow in self._arcs.items():
            leaving[arc.step, arc.cell, arc.direction].append(flow)
            if arc.direction:
                entering[arc.step, arc.target, arc.direction].append(flow)

        uses: dict[tuple[int, Cell], list[Variable]] = defaultdict(list)
        for key in leaving | entering:
            if key in leaving and key in entering:
                convoy = self._variable(pulp.LpContinuous)
                self._lp += pulp.lpSum(leaving[key]) <= convoy
                self._lp += pulp.lpSum(entering[key]) <= convoy
                uses[key[:2]].append(convoy)
            else:
                uses[key[:2]] += leaving.get(key) or entering[key]
        for rivals in uses.values():
            if len(rivals) > 1:
                self._lp += pulp.lpSum(rivals) <= 1

    def _plan(self, columns: Sequence[str], values: Sequence[float]) -> Plan:
        ones = {name for name, value in zip(columns, values, strict=True) if value > 0.5}
        return self._network.plan(
            (role for role, taken in self._roles.items() if taken.name in ones),
            (arc for arc, flow in self._arcs.items() if flow.name in ones),
        )
