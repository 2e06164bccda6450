"""The root relaxation on HiGHS, which adds columns as well as rows only when they are needed."""

import highspy
import numpy as np
from scipy import sparse

from ...checks import Floats, Indices
from . import cuts
from .formulation import Formulation
from .proof import Proof
from .rows import Point, Rows, link, on_ring, square
from .solutions import solution_at

_FIRST_COLUMNS = 12  # Links, and spokes, for each node.
_NEW_COLUMNS = 3
# A ring through at most this share of the nodes is small. Its bound needs many more rows, and the
# settings that suit those make the proof for a large ring up to twice as slow.
_SMALL_RING = 0.5
_STALL_ROUNDS = 15  # The root ends when this many rounds close less than...
_STALL_SHARE = 0.02  # ...this share of the gap.
_SETTINGS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,  # Nearly all coefficients are ±1 or ±2.
}
_DEVEX, _STEEPEST_EDGE = 1, 2
_COMB_TRIES = 12
_ZERO = 1e-6


def solve_root(model: Formulation, proof: Proof) -> Rows:
    """Raise the bound and the columns' floors. Return the cuts that hold the bound up.

    Only HiGHS's duals are used, and any give a true bound. If it fails, the tree takes over.
    """
    relaxation = _Relaxation(model, proof)
    values: list[float] = []
    while proof.active and relaxation.solve():
        reduced_costs, value = relaxation.price()
        point = relaxation.point()
        if point and (solution := solution_at(model, point)):
            proof.offer(solution)
        proof.raise_bound(value)
        model.raise_floors(value + reduced_costs.clip(0) / model.scale)
        if not proof.active:
            break

        columns = relaxation.attractive(reduced_costs)
        values.append(relaxation.objective)
        gain = abs(values[-1] - values[-_STALL_ROUNDS]) if len(values) >= _STALL_ROUNDS else np.inf
        gap = min(proof.cutoff - values[-1], 0.1 * values[-1])
        rows = None
        if point and gain > _STALL_SHARE * abs(gap):
            rows = cuts.separate(model, point, tries=_COMB_TRIES, rounded=relaxation.small_ring)
        if not rows and not columns.size:
            break
        relaxation.drop_idle_cuts()
        relaxation.add_columns(columns)
        if rows:
            relaxation.add_rows(rows)
        # These make the LP slow, so they wait until the first round has given some bound.
        if len(values) == 1 and relaxation.small_ring and (best := proof.best[0]):
            plan = Point(model.n, model.columns_of(best), 1.0)
            relaxation.add_rows(model.connections.around(plan))
    return relaxation.binding_cuts()


class _Relaxation:
    """The LP over some columns and rows.

    Its column 0 stands for a whole plan at a prohibitive cost: it meets every row by itself, so
    the LP always has duals, and where no real plan exists they lift the bound past the cutoff.
    """

    def __init__(self, model: Formulation, proof: Proof) -> None:
        self.model, self.proof = model, proof
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _SETTINGS.items():
            self.highs.setOptionValue(option, value)
        self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(proof.halted))
        best = proof.best[0]
        self.small_ring = best is not None and len(best.ring) <= _SMALL_RING * model.n
        pricing = _STEEPEST_EDGE if self.small_ring else _DEVEX
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", pricing)
        self.idle_rounds = 2 if self.small_ring else 5  # A cut that was slack so long is dropped.
        self.highs.addVar(0, np.inf)
        self.highs.changeColCost(0, 2 * proof.magnitude * model.scale)
        self.columns: Indices = np.empty(0, dtype=np.intp)
        self.rows = model.equations[np.zeros(len(model.equations), dtype=np.bool_)]
        self.idle = np.empty(0, dtype=np.intp)
        self.objective, self.values, self.duals = 0.0, np.empty(0), np.empty(0)
        self.add_rows(model.equations, equal=True)
        self.add_rows(model.inequalities)
        self.permanent = len(self.rows)

        first = [on_ring(model.n, np.arange(model.n)), self._least(model.floors, _FIRST_COLUMNS)]
        first.append(np.arange(2 * model.n**2, len(model.floors)))
        if best is not None:
            first.append(model.columns_of(best))
        columns = np.unique(np.concatenate(first))
        self.add_columns(columns[model.floors[columns] < proof.cutoff])

    def solve(self) -> bool:
        """Return whether an optimum was reached."""
        highs = self.highs
        # HiGHS measures its limit against all of its runs together.
        highs.setOptionValue("time_limit", highs.getRunTime() + self.proof.seconds_left)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = highs.getSolution()
        self.objective = highs.getObjectiveValue() / self.model.scale
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        return bool(np.isfinite(self.values).all() and np.isfinite(self.duals).all())

    def point(self) -> Point | None:
        """Return the real columns' share of the optimum, if any, scaled up to a whole plan."""
        share = 1 - self.values[0]
        return Point(self.model.n, self.columns, self.values[1:] / share) if share > _ZERO else None

    def price(self) -> tuple[Floats, float]:
        """Return all reduced costs, and the Lagrangian bound, which holds for any duals."""
        model, duals = self.model, self.duals
        inequalities = duals[len(model.equations) :]
        np.minimum(inequalities, 0, out=inequalities)
        self.idle = np.where(duals == 0, self.idle + 1, 0)
        reduced_costs = model.costs - self.rows.weighted_sum(duals)
        reduced_costs[model.floors >= self.proof.cutoff] = np.inf
        # A plan has one spoke from each node, and at most two links from any but a depot.
        savings, depots = np.minimum(reduced_costs, 0) * model.upper, model.pricer.depots
        links, spokes = square(model.n, savings)
        saving = np.sort(links[~depots], axis=1)[:, :2].sum() + links[depots].sum()
        saving += spokes.min(axis=1).sum() + savings[2 * links.size :].sum()
        value = (duals * self.rows.limit).sum() + saving
        return reduced_costs, float(value) / model.scale

    def attractive(self, reduced_costs: Floats) -> Indices:
        """Return each node's best few absent columns, of those that would lower the optimum."""
        scores = np.where(reduced_costs < -_ZERO, reduced_costs, np.inf)
        scores[self.columns] = np.inf
        return self._least(scores, _NEW_COLUMNS)

    def add_columns(self, columns: Indices) -> None:
        if count := len(columns):
            matrix = self.rows.over(columns).tocsc()
            entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
            costs = self.model.costs[columns]
            self.highs.addCols(count, costs, np.zeros(count), self.model.upper[columns], *entries)
            self.columns = np.concatenate([self.columns, columns])

    def add_rows(self, rows: Rows, *, equal: bool = False) -> None:
        whole_plan = sparse.csr_array(rows.limit[:, None])
        matrix = sparse.hstack([whole_plan, rows.over(self.columns)], format="csr")
        lower = rows.limit if equal else np.full(len(rows), -np.inf)
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        self.highs.addRows(len(rows), lower, rows.limit, *entries)
        self.rows = Rows.stack([self.rows, rows])
        self.idle = np.concatenate([self.idle, np.zeros(len(rows), dtype=np.intp)])

    def drop_idle_cuts(self) -> None:
        slack = self.rows.limit - np.array(self.highs.getSolution().row_value)
        dropped = (self.idle >= self.idle_rounds) & (slack > _ZERO)
        dropped[: self.permanent] = False
        if dropped.any():
            self.highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32))
            self.rows, self.idle = self.rows[~dropped], self.idle[~dropped]

    def binding_cuts(self) -> Rows:
        binding = self.idle < self.idle_rounds
        binding[: self.permanent] = False
        return self.rows[binding]

    def _least(self, scores: Floats, count: int) -> Indices:
        """Return each node's links and spokes with the lowest finite scores."""
        n = self.model.n
        table = square(n, scores).reshape(2 * n, n).copy()
        if self.model.symmetric:
            table[:n] = np.minimum(table[:n], table[:n].T)
        rows = np.flatnonzero(table.min(axis=1) < np.inf)
        others = np.argsort(table[rows], axis=1, kind="stable")[:, :count]
        rows, others = rows.repeat(others.shape[1]), others.ravel()
        columns = link(n, rows, others)
        if self.model.symmetric:
            columns = np.append(columns, link(n, others, rows)[rows < n])
        columns = np.unique(columns)
        return columns[scores[columns] < np.inf]
