"""The branching tree on SCIP, over the columns that the root could not rule out.

SCIP never holds a plan. Each one that it reaches is priced exactly, kept in the proof and cut
off, so the search ends when SCIP finds the rest infeasible below the cutoff.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT  # type: ignore[attr-defined]

from ...checks import Indices
from . import cuts
from .formulation import Formulation
from .proof import Proof, SolverError
from .rows import Point, Rows, filled, on_ring, reached
from .solutions import exclusion, solution_at

Part = TypeVar("Part")

_SETTINGS: dict[str, bool | float | str] = {
    "misc/catchctrlc": False,
    "misc/scaleobj": False,
    "misc/usesymmetry": 0,
    # Most rows are still unknown, so nothing may be concluded from their absence.
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "conflict/enable": False,
    # Full strong branching and Gomory cuts took four fifths of the time on these dense rows.
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 50,
    "branching/relpscost/maxlookahead": 4,
    "branching/relpscost/initcand": 10,
    "separating/gomory/freq": -1,
    "separating/aggregation/freq": -1,
    "separating/rapidlearning/freq": -1,
}


def search_tree(model: Formulation, proof: Proof, root_cuts: Rows, limit: float) -> None:
    """Find the best plan below `limit`, or raise the bound to it."""
    solver = scip.Model()
    solver.hideOutput()
    solver.setPresolve(SCIP_PARAMSETTING.OFF)
    solver.setHeuristics(SCIP_PARAMSETTING.OFF)
    solver.setParams(_SETTINGS | {"limits/totalnodes": proof.max_nodes - proof.nodes})

    columns = np.flatnonzero(model.floors < limit)
    handler = _RingHandler(model, proof, columns, limit)
    try:
        handler.install(solver, root_cuts)
        if not proof.active:
            return
        solver.setParam("limits/time", min(proof.seconds_left, solver.infinity()))
        solver.optimizeNogil()
        if handler.error:
            raise handler.error
        proof.nodes = handler.earlier_nodes + solver.getNTotalNodes()
        if handler.abandoned:
            return
        if (status := solver.getStatus()) == "infeasible":
            proof.raise_bound(limit)
        elif status in ("totalnodelimit", "timelimit"):
            proof.raise_bound(handler.bound())
        else:
            raise SolverError(f"SCIP ended with the status {status!r}")
    finally:
        solver.free()


class _RingHandler(scip.Conshdlr):
    """Adds the cuts that SCIP's points violate, and takes the solutions that it reaches."""

    def __init__(self, model: Formulation, proof: Proof, columns: Indices, limit: float) -> None:
        self.formulation, self.proof, self.columns, self.limit = model, proof, columns, limit
        self.earlier_nodes = proof.nodes
        self.variables: list[Any] = []
        self.abandoned = False
        self.error: Exception | None = None

    def install(self, solver: scip.Model, root_cuts: Rows) -> None:
        """Give SCIP the columns, the rows known so far, and this handler."""
        model, n = self.formulation, self.formulation.n
        columns = self.columns
        kinds = np.where(columns >= filled(n, 0), "C", np.where(model.upper[columns] > 1, "I", "B"))
        # Spokes follow from hubs. Putting hubs before links too made pr76's tree ten times larger.
        decisive = (columns < n * n) | np.isin(columns, on_ring(n, np.arange(n)))
        priorities = decisive + 2 * (columns >= reached(n, 0))
        parts = (kinds, model.upper[columns], model.costs[columns], priorities)
        for kind, upper, cost, priority in self._while_active(
            zip(*map(np.ndarray.tolist, parts), strict=True)
        ):
            self.variables.append(solver.addVar(vtype=kind, ub=upper, obj=cost))
            solver.chgVarBranchPriority(self.variables[-1], priority)
        for total, limit in self._sums(model.equations):
            solver.addCons(total == limit)
        for total, limit in self._sums(model.inequalities):
            solver.addCons(total <= limit)
        for total, limit in self._sums(root_cuts):
            solver.addCons(
                total <= limit, check=False, enforce=False, propagate=False, removable=True
            )
        solver.includeConshdlr(
            self, "ring", "", sepapriority=1, enfopriority=-1, sepafreq=1, needscons=False
        )
        solver.setObjlimit(self.limit * model.scale)

    def bound(self) -> float:
        """Return the least cost of any plan that is still to be found."""
        bound = float(self.model.getDualbound()) / self.formulation.scale
        return bound if bound < self.limit else 0.0  # Only the final status may end a proof.

    def conssepalp(self, constraints: object, nusefulconss: int) -> dict[str, Any]:
        return self._guarded(lambda: self._cut(force=False), SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, *_: object) -> dict[str, Any]:
        return self._guarded(lambda: self._cut(force=True), SCIP_RESULT.INFEASIBLE)

    def consenfops(self, *_: object) -> dict[str, Any]:
        """SCIP has no LP solution here, and branches on until every column is fixed."""

        def take_solution() -> int | None:
            values = [self.model.getSolVal(None, variable) for variable in self.variables]
            point = Point(self.formulation.n, self.columns, np.array(values))
            if solution := solution_at(self.formulation, point):
                self.proof.offer(solution)
            return None if self.model.getPseudoBranchCands()[1] else SCIP_RESULT.CUTOFF

        return self._guarded(take_solution, SCIP_RESULT.INFEASIBLE)

    def conscheck(self, *_: object) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, constraint: object, locktype: int, down: int, up: int) -> None:
        for variable in self.variables:
            self.model.addVarLocksType(variable, locktype, down + up, down + up)

    def _guarded(self, step: Callable[[], int | None], otherwise: int) -> dict[str, Any]:
        """Report progress and take a step. An exception must not pass through SCIP."""
        try:
            if not self.abandoned:
                self.proof.nodes = self.earlier_nodes + self.model.getNTotalNodes() - 1
                self.proof.raise_bound(self.bound())
                if self.proof.active:
                    return {"result": step() or otherwise}
        except Exception as error:
            self.error = error
        self.abandoned = True  # Nodes are now discarded unseen, so SCIP's bound is void.
        self.model.interruptSolve()
        return {"result": SCIP_RESULT.CUTOFF}

    def _cut(self, *, force: bool) -> int | None:
        model, proof, solver = self.formulation, self.proof, self.model
        values = np.array([variable.getLPSol() for variable in self.variables])
        point = Point(model.n, self.columns, values)
        rows = cuts.separate(model, point)
        if solution := solution_at(model, point):
            proof.offer(solution)
            if proof.cutoff < self.limit:
                self.limit = proof.cutoff
                solver.setObjlimit(self.limit * model.scale)
            excluded = exclusion(model, solution)
            rows, force = Rows.stack([rows, excluded]) if rows else excluded, True
        if not rows:
            return None
        for terms, limit in self._terms(rows):
            row = solver.createEmptyRowUnspec(lhs=None, rhs=limit, local=False)
            solver.cacheRowExtensions(row)
            for variable, coefficient in terms:
                solver.addVarToRow(row, variable, coefficient)
            solver.flushRowExtensions(row)
            infeasible = solver.addCut(row, forcecut=force)
            solver.addPoolCut(row)
            solver.releaseRow(row)
            if infeasible:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED

    def _terms(self, rows: Rows) -> Iterator[tuple[Iterator[tuple[Any, float]], float]]:
        matrix = rows.over(self.columns)
        variables = [self.variables[place] for place in matrix.indices.tolist()]
        coefficients, starts = matrix.data.tolist(), matrix.indptr.tolist()
        for start, end, limit in zip(starts, starts[1:], rows.limit.tolist(), strict=False):
            yield zip(variables[start:end], coefficients[start:end], strict=True), limit

    def _sums(self, rows: Rows) -> Iterator[tuple[Any, float]]:
        for terms, limit in self._while_active(self._terms(rows)):
            yield scip.quicksum(coefficient * variable for variable, coefficient in terms), limit

    def _while_active(self, parts: Iterator[Part]) -> Iterator[Part]:
        """A large model takes seconds to build, so look at the stop rules before each part."""
        while self.proof.active and (part := next(parts, None)) is not None:
            yield part
