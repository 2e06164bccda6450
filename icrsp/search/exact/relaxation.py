"""The linear relaxation on HiGHS, which holds only the columns and rows that are needed.

Nothing is concluded from HiGHS's objective or status. Bounds are computed here from its duals,
by a formula that holds for any duals at all.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from ...checks import Floats, Indices, Mask, Nodes
from .formulation import Formulation
from .proof import Proof, SolverError
from .rows import Point, Rows, filled, link, on_ring, square

_FIRST_COLUMNS = 12  # Links, and spokes, for each node.
_NEW_COLUMNS = 3
_KEPT_COLUMNS = 8  # For each node, when a part of the search is split.
# A ring through at most this share of the nodes is small. Its bound needs many more rows, and the
# settings that suit those make the proof for a large ring up to twice as slow.
_SMALL_RING = 0.5
_SETTINGS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,  # Nearly all coefficients are ±1 or ±2.
}
_DEVEX, _STEEPEST_EDGE = 1, 2
_PROBE_ITERATIONS = 30
_TIGHT_ROUNDS = 6  # An idle cut that is met with equality is kept for so many rounds.
_PERMANENT = -1  # In place of a row's count of idle rounds.
_ZERO = 1e-6
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Snapshot:
    """A solved relaxation, put aside. Only the `alive` columns may be in a better plan."""

    lp: highspy.HighsLp
    basis: highspy.HighsBasis
    rows: Rows
    idle: Indices
    columns: Indices
    alive: Indices
    floors: Floats
    nbytes: int


class Relaxation:
    """The LP of one part of the search.

    Its column 0 stands for a whole plan at a prohibitive cost: it meets every row by itself, so
    the LP always has duals, and where no real plan exists they lift the bound past the cutoff.

    Attributes
    ----------
    floors
        As in `Formulation`, for the plans of this part. At the root they are the model's own.
    idle
        For each row, the number of rounds since it last held up the bound.
    optimal
        Whether the last `solve` went on to an optimum.
    """

    def __init__(self, model: Formulation, proof: Proof) -> None:
        self.model, self.proof, self.floors = model, proof, model.floors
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
        self.idle: Indices = np.empty(0, dtype=np.intp)
        self.objective, self.optimal = 0.0, False
        self.values = self.duals = self.slack = self.reduced_costs = np.empty(0)
        self.add_rows(model.equations, permanent=True, equal=True)
        self.add_rows(model.inequalities, permanent=True)

        first = [on_ring(model.n, np.arange(model.n)), self._least(model.floors, _FIRST_COLUMNS)]
        first.append(np.arange(2 * model.n**2, len(model.floors)))
        if best is not None:
            first.append(model.columns_of(best))
        columns = np.unique(np.concatenate(first))
        self.add_columns(columns[model.floors[columns] < proof.cutoff])

    def solve(self, enough: float = np.inf) -> bool:
        """Find an optimum, or duals worth `enough`. Return False if the proof was stopped first."""
        self.highs.setOptionValue("objective_bound", enough * self.model.scale)
        if (dead := np.flatnonzero(self.floors[self.columns] >= self.proof.cutoff)).size:
            zeros = np.zeros(len(dead))
            self.highs.changeColsBounds(len(dead), _places(dead + 1), zeros, zeros)
        for _ in range(2):
            status = self._run()
            self.optimal = status == _Status.kOptimal
            if (self.optimal or status == _Status.kObjectiveBound) and self._read():
                return True
            if self.proof.stopped:
                return False
            self.highs.clearSolver()  # A fresh start cures most numerical trouble.
        raise SolverError(f"HiGHS gave no usable optimum; its status is {status.name}")

    def point(self) -> Point | None:
        """Return the real columns' share of the optimum, if any, scaled up to a whole plan."""
        share = 1 - self.values[0]
        if share <= _ZERO or not self.optimal:
            return None
        return Point(self.model.n, self.columns, self.values[1:] / share)

    def price(self) -> float:
        """Return the Lagrangian bound, and raise the floors by the reduced costs."""
        model, duals = self.model, self.duals
        inequalities = duals[len(model.equations) :]
        np.minimum(inequalities, 0, out=inequalities)
        self.idle = np.where(self.idle == _PERMANENT, _PERMANENT, (self.idle + 1) * (duals == 0))
        self.reduced_costs = model.costs - self.rows.weighted_sum(duals)
        self.reduced_costs[self.floors >= self.proof.cutoff] = np.inf
        # A plan has one spoke from each node, and at most two links from any but a depot.
        savings, depots = np.minimum(self.reduced_costs, 0) * model.upper, model.pricer.depots
        links, spokes = square(model.n, savings)
        saving = np.sort(links[~depots], axis=1)[:, :2].sum() + links[depots].sum()
        saving += spokes.min(axis=1).sum() + savings[2 * links.size :].sum()
        bound = float((duals * self.rows.limit).sum() + saving) / model.scale
        self._raise_floors(bound + self.reduced_costs.clip(0) / model.scale)
        return bound

    def attractive(self) -> Indices:
        """Return each node's best few absent columns, of those that would lower the optimum."""
        scores = np.where(self.reduced_costs < -_ZERO, self.reduced_costs, np.inf)
        scores[self.columns] = np.inf
        return self._least(scores, _NEW_COLUMNS)

    def add_columns(self, columns: Indices) -> None:
        """Give HiGHS more columns."""
        if count := len(columns):
            matrix = self.rows.over(columns).tocsc()
            entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
            costs = self.model.costs[columns]
            self.highs.addCols(count, costs, np.zeros(count), self.model.upper[columns], *entries)
            self.columns = np.concatenate([self.columns, columns])

    def add_rows(self, rows: Rows, *, permanent: bool = False, equal: bool = False) -> None:
        """Give HiGHS more rows. Those that are not permanent are dropped once they are idle."""
        rows = rows.only(self.model.floors < self.proof.cutoff)
        self._pass_rows(rows, rows.limit if equal else np.full(len(rows), -np.inf), rows.limit)
        self.rows = Rows.stack([self.rows, rows])
        self.idle = np.concatenate([self.idle, np.full(len(rows), _PERMANENT * permanent)])

    def drop_idle_cuts(self, rounds: int) -> None:
        """Drop the cuts that have not held up the bound for so many rounds, or longer if tight."""
        dropped = self.idle >= np.where(self.slack > _ZERO, rounds, _TIGHT_ROUNDS)
        dropped &= _in_basis(self.highs.getBasis().row_status)
        if dropped.any():
            self.highs.deleteRows(int(dropped.sum()), _places(np.flatnonzero(dropped)))
            self.rows, self.idle = self.rows[~dropped], self.idle[~dropped]

    def save(self) -> Snapshot:
        """Cut the solved LP down to what its parts are likely to need, and return a copy."""
        model, highs = self.model, self.highs
        # Steepest edge would compute its weights anew for each restored basis.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        self.drop_idle_cuts(1)
        alive = self.floors < self.proof.cutoff
        ranks = self.reduced_costs[self.columns].argsort(kind="stable").argsort()
        unpriced = self.columns >= 2 * model.n**2  # `attractive` would not bring these back.
        kept = alive[self.columns] & (unpriced | (ranks < _KEPT_COLUMNS * model.n))
        kept |= _in_basis(highs.getBasis().col_status)[1:] | (self.values[1:] > 0)
        highs.deleteCols(int((~kept).sum()), _places(np.flatnonzero(~kept) + 1))
        self.columns = self.columns[kept]
        floors = self.floors[alive]
        nbytes = 12 * (highs.getNumNz() + self.rows.entries.nnz) + self.rows.inside.size
        parts = (self.rows, self.idle, self.columns, np.flatnonzero(alive), floors)
        return Snapshot(highs.getLp(), highs.getBasis(), *parts, nbytes + 2 * floors.nbytes)

    def restore(self, saved: Snapshot) -> None:
        """Go back to a saved LP."""
        self.highs.passModel(saved.lp)
        self.highs.setBasis(saved.basis)
        self.rows, self.idle, self.columns = saved.rows, saved.idle, saved.columns
        self.floors = np.full(len(self.floors), np.inf)
        self.floors[saved.alive] = saved.floors

    def probe(self, rows: Rows) -> Floats:
        """Estimate how much each row, by itself, would raise the optimum. `restore` must follow."""
        highs, first, free = self.highs, len(self.rows), np.full(len(rows), np.inf)
        self._pass_rows(rows, -free, free)
        highs.setOptionValue("simplex_iteration_limit", _PROBE_ITERATIONS)
        highs.setOptionValue("objective_bound", self.proof.cutoff * self.model.scale)
        basis, gains = highs.getBasis(), np.zeros(len(rows))
        for place, limit in enumerate(rows.limit.tolist()):
            highs.setBasis(basis)
            highs.changeRowBounds(first + place, -np.inf, limit)
            if self._run() in (_Status.kOptimal, _Status.kIterationLimit, _Status.kObjectiveBound):
                gains[place] = highs.getObjectiveValue() / self.model.scale - self.objective
            highs.changeRowBounds(first + place, -np.inf, np.inf)
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        return np.nan_to_num(gains).clip(0)

    def _run(self) -> highspy.HighsModelStatus:
        # HiGHS measures its limit against all of its runs together.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.proof.seconds_left)
        self.highs.run()
        return self.highs.getModelStatus()

    def _read(self) -> bool:
        """Take HiGHS's solution, and return whether it is finite."""
        solution = self.highs.getSolution()
        self.objective = self.highs.getObjectiveValue() / self.model.scale
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.slack = self.rows.limit - np.array(solution.row_value)
        return bool(np.isfinite(self.values).all() and np.isfinite(self.duals).all())

    def _pass_rows(self, rows: Rows, lower: Floats, upper: Floats) -> None:
        matrix = rows.over(self.columns)
        starts = matrix.indptr[:-1]
        places = np.insert(matrix.indices + 1, starts, 0)
        values = np.insert(matrix.data, starts, rows.limit)  # The whole plan of column 0.
        starts = starts + np.arange(len(rows))
        self.highs.addRows(len(rows), lower, upper, len(values), starts, places, values)

    def _raise_floors(self, floors: Floats) -> None:
        """Take new floors. A link or a spoke also has the floors of the hubs that it needs."""
        n = self.model.n
        whole = slice(int(filled(n, 0)))
        np.maximum(self.floors[whole], floors[whole], out=self.floors[whole])
        links, spokes = square(n, self.floors)
        hubs = spokes.diagonal().copy()
        np.maximum(links, np.maximum(hubs, hubs[:, None]), out=links)
        np.maximum(spokes, hubs, out=spokes)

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


def _in_basis(statuses: list[highspy.HighsBasisStatus]) -> Mask:
    return np.equal(list(map(int, statuses)), int(highspy.HighsBasisStatus.kBasic))


def _places(indices: Indices) -> Nodes:
    return indices.astype(np.int32)
