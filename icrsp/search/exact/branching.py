"""Choose how to split a part of the search: a sum that must be whole is rounded down and up.

Ruling out one link often just moves the LP to the link beside it. So the sums also run over all
the links between two neighbourhoods, or over the border of a set.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ... import _core
from ...checks import Floats, Indices, Mask
from .formulation import Formulation
from .proof import Proof
from .relaxation import Relaxation
from .rows import INTEGRAL, Point, Rows, Term, distinct, on_ring, reached, spoke

_NEIGHBOURHOOD = 0.4  # Its radius, as a share of the link's cost.
_FRACTIONAL = 0.05  # A sum of several columns that is nearer a whole number is not tried.
_FIRST_PROBES, _PROBES = 16, 6  # The sums tried at the first split, and at the late ones.
_LEAST_GAIN = 0.003  # As a share of the best, so that no gain in one half does not hide the other.


@dataclass(frozen=True)
class _Sum:
    """A sum of `columns` that is a multiple of `step` in every plan.

    `value` counts steps. `length` guesses what a step is worth, and `key` tells the sum from the
    others of its `kind`.
    """

    kind: str
    key: bytes
    value: float
    length: float
    columns: Callable[[], Indices]
    step: int = 1

    @property
    def balance(self) -> float:
        """The geometric mean of the ways down and up."""
        return float(np.sqrt(self.value % 1 * (-self.value % 1)))


class Branching:
    """Tries the most promising sums in the LP, and learns from what they gain.

    Attributes
    ----------
    known
        What each sum gained when it was last tried, per unit of its balance.
    worth
        For each kind of sum, the total of its gains and the total of their guesses.
    """

    def __init__(self, model: Formulation, proof: Proof) -> None:
        self.model, self.proof, self.n = model, proof, model.n
        self.apart = np.minimum(model.pricer.routing, model.pricer.routing.T)
        self.known: dict[tuple[str, bytes], float] = {}
        self.worth: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
        self.splits = 0

    def split(self, relaxation: Relaxation, point: Point) -> list[Rows]:
        """Return two rows that the point violates, of which every plan meets one.

        The one that seems to cost less comes last.
        """
        sums = self._promising(point)
        rows = self._halves(sums)
        gap = self.proof.cutoff - relaxation.objective
        gains = relaxation.probe(rows).reshape(-1, 2).clip(max=max(gap, 0))
        for place, tried in enumerate(sums):
            if tried.kind == "level":  # The cuts that the lower half allows are yet to be found.
                gains[place, 0] = gains[place].max()
        scores = np.sqrt(np.maximum(gains, _LEAST_GAIN * gains.max()).prod(axis=1))
        for tried, score in zip(sums, scores.tolist(), strict=True):
            self.known[tried.kind, tried.key] = score / tried.balance
            self.worth[tried.kind] += (score, tried.balance * tried.length)
        best = int(scores.argmax())
        self.splits += 1
        places = 2 * best + gains[best].argsort(kind="stable")[::-1]
        return [rows[np.arange(len(rows)) == place] for place in places]

    def _promising(self, point: Point) -> list[_Sum]:
        """Rank the sums by what they gained before, or else by what their kind did."""
        sums = [*self._levels(point), *self._hubs(point), *self._links(point)]
        sums = sums or [_single("spoke", point, each) for each in point.fractional]
        rates = {kind: gain / (guess or 1) for kind, (gain, guess) in self.worth.items()}

        def promise(each: _Sum) -> float:
            guess = rates.get(each.kind, 1) * each.length
            return each.balance * self.known.get((each.kind, each.key), guess)

        sums.sort(key=promise, reverse=True)
        count = max(_PROBES, _FIRST_PROBES - self.splits // 2)
        # Each kind's best has a turn, lest one poor try rule the kind out for good.
        leaders = {each.kind: each for each in reversed(sums)}
        return sorted(sums, key=lambda each: each is not leaders[each.kind])[:count]

    def _halves(self, sums: list[_Sum]) -> Rows:
        n, limits, terms = self.n, [], list[Term]()
        for place, each in enumerate(sums):
            columns, below = each.columns(), each.step * np.floor(each.value)
            limits += [below, -below - each.step]
            terms.append((2 * place + 1, columns, -1))
            if each.kind == "hub" and not below:  # What is no hub serves nobody.
                columns = spoke(n, np.arange(n), columns % n)
            terms.append((2 * place, columns, 1))
        return Rows.of(n, limits, *terms)

    def _levels(self, point: Point) -> Iterator[_Sum]:
        """Yield the middle one of the undecided levels of the worst failure."""
        if (columns := point.fractional[point.fractional >= reached(self.n, 0)]).size:
            yield _single("level", point, columns[len(columns) // 2])

    def _hubs(self, point: Point) -> Iterator[_Sum]:
        n, shares = self.n, point.y.diagonal()
        spent = np.where(point.links > 0, self.apart, 0) * point.links
        for hub in np.flatnonzero(np.abs(shares - shares.round()) > INTEGRAL):
            length = spent[hub].sum() / shares[hub]
            yield _single("hub", point, np.intp(on_ring(n, hub)), length)

    def _links(self, point: Point) -> Iterator[_Sum]:
        """Yield sums over the links from one set to another, or both ways with symmetric costs."""
        n, symmetric, routing = self.n, self.model.symmetric, self.model.pricer.routing
        tails, heads = np.nonzero(point.x)
        values, costs = point.x[tails, heads], routing[tails, heads]
        split = np.abs(values - values.round()) > INTEGRAL
        for tail, head in zip(tails[split], heads[split], strict=True):
            yield _single("link", point, tail * n + head, routing[tail, head])
        if self.model.tiny:
            return

        def between(first: Mask, second: Mask) -> Indices:
            pairs = first[:, None] & second
            return np.flatnonzero(pairs | pairs.T if symmetric else pairs)

        radii = _NEIGHBOURHOOD * costs[split, None]
        ends = [self.apart[end[split]] < radii for end in (tails, heads)]
        several = (ends[0] | ends[1]).sum(axis=1) > 2
        clusters, grown = self.model.combs.clusters[::-1], self._grown(point)
        for kind, first, second, step in (
            ("bundle", ends[0][several], ends[1][several], 1),
            ("cluster", clusters, ~clusters, 1 + symmetric),
            ("set", grown, ~grown, 1 + symmetric),
        ):
            members = first[:, tails] & second[:, heads]
            if symmetric:
                members |= first[:, heads] & second[:, tails]
            totals = (members * values).sum(axis=1) / step
            spent = (members * (values * costs)).sum(axis=1)
            for place in distinct(members):
                total = float(totals[place])
                if abs(total - round(total)) > _FRACTIONAL:
                    sets = first[place], second[place]
                    key, length = np.packbits(sets).tobytes(), spent[place] / total
                    yield _Sum(kind, key, total, length, partial(between, *sets), step)

    def _grown(self, point: Point) -> Mask:
        """Return large sets of hubs whose border is about three links."""
        hubs = np.flatnonzero((point.y.diagonal() > INTEGRAL) & ~self.model.pricer.depots)
        places, borders = _core.grow_sets(point.links[np.ix_(hubs, hubs)], point.links[hubs].sum(1))
        sizes = np.arange(1, len(hubs) + 1)
        misses = (np.abs(borders - 3) + 0.1) / np.minimum(sizes, sizes[::-1])
        sets = np.zeros((len(places), self.n), dtype=np.bool_)
        if len(hubs):
            np.put_along_axis(sets, hubs[places], sizes <= 1 + misses.argmin(axis=1)[:, None], 1)
        return self.model.connections.smoothed(sets, point)


def _single(kind: str, point: Point, column: np.intp, length: float = 1) -> _Sum:
    value = float(point.values[column])
    return _Sum(kind, column.tobytes(), value, length, partial(np.array, [column]))
