"""The search tree. Each of its parts is bounded by columns and cuts, and then split in two."""

import heapq
import itertools
import math
from dataclasses import dataclass, field

from . import cuts
from .branching import Branching
from .formulation import Formulation
from .proof import Proof, SolverError
from .relaxation import Relaxation, Snapshot
from .rows import Point, Rows
from .solutions import exclusion, solution_at

_MOST_BYTES = 300e6  # Beyond this, the search goes depth first, which opens few further parts.
# An LP ends this share of the gap above the cutoff, as its absent columns may lower the bound.
_MARGIN = 0.3
_DIVE_GROWTH = 4  # From one dive for a better plan to the next, the tree grows by this factor.


@dataclass(frozen=True)
class _Effort:
    """Cutting ends when so many `rounds` move the optimum by less than a `share` of the gap."""

    rounds: int
    share: float
    comb_tries: int

    def stalled(self, values: list[float], cutoff: float) -> bool:
        """Whether the optima of the rounds so far have come to rest. New columns may lower them."""
        if len(values) <= self.rounds:
            return False
        gap = min(cutoff - values[-1], 0.1 * values[-1])
        recent = values[-1 - self.rounds :]
        return max(recent) - min(recent) <= self.share * abs(gap)


_AT_ROOT, _BELOW_ROOT = _Effort(5, 0.05, 4), _Effort(2, 0.05, 1)


@dataclass(frozen=True, order=True)
class _Part:
    """The plans of a parent that meet one more row. None that is of interest is below `bound`."""

    bound: float
    number: int
    parent: Snapshot = field(compare=False)
    row: Rows = field(compare=False)


class Tree:
    """Takes the part with the lowest bound first, so that the proof's bound rises steadily.

    Now and then it dives for a better plan: it takes the newest part, until one has no halves.
    """

    def __init__(self, model: Formulation, proof: Proof) -> None:
        self.model, self.proof = model, proof
        self.relaxation, self.branching = Relaxation(model, proof), Branching(model, proof)
        self.waiting: list[_Part] = []
        self.numbers = itertools.count()
        self.nbytes = self.next_dive = 0

    def search(self) -> None:
        """Go on until the proof is complete or must stop."""
        proof, halves = self.proof, self._explore(self.proof.bound, _AT_ROOT)
        while proof.active:
            if not (halves or self.waiting):
                proof.raise_bound(proof.cutoff)
                return
            part, halves = self._next(halves), []
            if part.bound < proof.cutoff:
                self.relaxation.restore(part.parent)
                self.relaxation.add_rows(part.row, permanent=True)
                halves = self._explore(part.bound, _BELOW_ROOT)

    def _next(self, halves: list[_Part]) -> _Part:
        """Put the last part's halves on the waiting list, and take a part from it."""
        proof, waiting = self.proof, self.waiting
        for half in halves:
            heapq.heappush(waiting, half)
            self.nbytes += half.parent.nbytes // 2
        diving = proof.nodes >= self.next_dive
        if diving and not halves:
            diving, self.next_dive = False, _DIVE_GROWTH * proof.nodes
        if diving or proof.best[0] is None or self.nbytes > _MOST_BYTES:
            part = waiting.pop(max(range(len(waiting)), key=lambda place: waiting[place].number))
            heapq.heapify(waiting)
        else:
            part = heapq.heappop(waiting)
        self.nbytes -= part.parent.nbytes // 2
        return part

    def _report(self, bound: float) -> None:
        """Raise the proof's bound, given that of the part in hand."""
        self.proof.raise_bound(min(bound, self.waiting[0].bound) if self.waiting else bound)

    def _explore(self, bound: float, effort: _Effort) -> list[_Part]:
        """Return the halves of the part in the relaxation, the more promising last, if any."""
        bound, point = self._tighten(bound, effort)
        self.proof.nodes += 1
        if point is None or not self.proof.active:
            return []
        saved = self.relaxation.save()
        halves = self.branching.split(self.relaxation, point)
        return [_Part(bound, next(self.numbers), saved, row) for row in halves]

    def _tighten(self, bound: float, effort: _Effort) -> tuple[float, Point | None]:
        """Add columns and cuts. Return the bound, and a fractional point if that is too low."""
        model, proof, relaxation = self.model, self.proof, self.relaxation
        at_root, values = effort is _AT_ROOT, list[float]()
        enough = math.inf if at_root else proof.cutoff + _MARGIN * (proof.cutoff - bound)
        while proof.active and relaxation.solve(enough):
            point = relaxation.point()
            if solution := point and solution_at(model, point):
                proof.offer(solution)
            bound = max(bound, relaxation.price())
            self._report(bound)
            if bound >= proof.cutoff or not proof.active:
                break
            columns = relaxation.attractive()
            if not relaxation.optimal:
                relaxation.add_columns(columns)
                enough = math.inf
                continue

            values.append(relaxation.objective)
            stalled, rows = effort.stalled(values, proof.cutoff), None
            fractional = point is not None and point.fractional.size > 0
            layered = at_root and relaxation.small_ring
            if point and not (stalled and fractional):
                rows = cuts.separate(model, point, tries=effort.comb_tries, rounded=layered)
            if solution:  # It has been priced, and costs more than the LP knows.
                excluded = exclusion(model, solution)
                rows = Rows.stack([rows, excluded]) if rows else excluded
            if not rows and not columns.size:
                if fractional:
                    return bound, point
                raise SolverError("HiGHS's duals do not bear out its optimum")
            if not proof.active:
                break

            if not stalled:  # Else the same cuts might come and go for ever.
                relaxation.drop_idle_cuts(relaxation.idle_rounds)
            relaxation.add_columns(columns)
            if rows:
                relaxation.add_rows(rows)
            # These make the LP slow, so they wait until the first round has given some bound.
            if layered and len(values) == 1 and (best := proof.best[0]):
                plan = Point(model.n, model.columns_of(best), 1.0)
                relaxation.add_rows(model.connections.around(plan))
        return bound, None
