"""Linear constraints, stored so that they hold for columns that the LP does not hold yet.

Column ``i * n + j`` is the link x[i, j], with i < j if costs are symmetric. Column
``n * n + i * n + j`` is y[i, j], "node i is served by hub j", so y[j, j] is "j is on the ring".
Then come a column for each node that is left out, and two for each level of the worst failure.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ... import _core
from ...checks import Floats, Indices, Mask

VIOLATION = 1e-3  # A row that is violated by less is not worth adding.
INTEGRAL = 1e-4  # A value that is so near a whole number counts as one.
LEVELS = 48

Term: TypeAlias = tuple[ArrayLike, ArrayLike, ArrayLike]  # Rows, columns, coefficients.
Matrix: TypeAlias = "sparse.csr_array[np.float64, Any]"


def link(n: int, tail: ArrayLike, head: ArrayLike) -> Indices:
    """Return the columns of x[tail, head]."""
    return np.asarray(tail, dtype=np.intp) * n + np.asarray(head, dtype=np.intp)


def spoke(n: int, node: ArrayLike, hub: ArrayLike) -> Indices:
    """Return the columns of y[node, hub]."""
    return n * n + link(n, node, hub)


def on_ring(n: int, node: ArrayLike) -> Indices:
    """Return the columns of y[node, node]."""
    return spoke(n, node, node)


def left_out(n: int, node: ArrayLike) -> Indices:
    """Return the columns of "no hub serves the node". For a depot, that means "it has no ring"."""
    return 2 * n * n + np.asarray(node, dtype=np.intp)


def reached(n: int, level: ArrayLike) -> Indices:
    """Return the columns of "the worst failure costs as much as this level"."""
    return left_out(n, n) + np.asarray(level, dtype=np.intp)


def filled(n: int, level: ArrayLike) -> Indices:
    """Return the only continuous columns: how far that cost goes from a level to the next."""
    return reached(n, LEVELS) + np.asarray(level, dtype=np.intp)


def width(n: int) -> int:
    """Return the number of columns."""
    return int(filled(n, LEVELS))


def square(n: int, values: Floats) -> Floats:
    """Return a view of the links' and the spokes' values, as two tables."""
    return values[: 2 * n * n].reshape(2, n, n)


def sums_over(sets: Mask, values: Floats) -> Floats:
    """Return `sets @ values` without BLAS, whose rounding varies with its number of threads."""
    return _core.sums_over(np.ascontiguousarray(sets), np.ascontiguousarray(values))


class Point:
    """A value for every column, given those of the columns that the LP holds."""

    def __init__(self, n: int, columns: Indices, values: Floats | float) -> None:
        self.values = np.zeros(width(n))
        self.values[columns] = values
        self.x, self.y = square(n, self.values)
        self.left_out = self.values[left_out(n, np.arange(n))]

    @cached_property
    def links(self) -> Floats:
        """The links between distinct nodes, without their direction."""
        links: Floats = self.x + self.x.T
        np.fill_diagonal(links, 0.0)
        return links

    @cached_property
    def fractional(self) -> Indices:
        """The columns that are whole in every plan, but not here."""
        used = np.flatnonzero(self.values[: filled(len(self.y), 0)])
        return used[np.abs(self.values[used] - self.values[used].round()) > INTEGRAL]

    def border(self, sets: Mask) -> Floats:
        """Return δ(S) for each set."""
        return np.asarray((sums_over(sets, self.links) * ~sets).sum(axis=1))


@dataclass(frozen=True)
class Rows:
    """Row r says: `entries[r]`, less the links that cross the border of `inside[r]`, ≤ `limit[r]`.

    A set stands for up to n² / 2 links, which would take too much room as entries.
    """

    inside: Mask
    entries: Matrix
    limit: Floats

    @classmethod
    def of(cls, n: int, limit: ArrayLike, *terms: Term, inside: Mask | None = None) -> "Rows":
        """Add up terms, each of whose three parts broadcast together."""
        limits = np.asarray(limit, dtype=np.float64)
        flat = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
        shape = (len(limits), width(n))
        entries = sparse.csr_array((values.astype(np.float64), (rows, columns)), shape=shape)
        if inside is None:
            inside = np.zeros((len(limits), n), dtype=np.bool_)
        return cls(inside, entries, limits)

    @classmethod
    def stack(cls, parts: Sequence["Rows"]) -> "Rows":
        """Join one or more groups of rows."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.inside for part in parts]),
            sparse.csr_array(sparse.vstack([part.entries for part in parts], format="csr")),
            np.concatenate([part.limit for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.limit)

    def __getitem__(self, chosen: Mask) -> "Rows":
        return Rows(self.inside[chosen], self.entries[chosen], self.limit[chosen])

    def only(self, columns: Mask) -> "Rows":
        """Return the rows without their entries for other columns, which no good plan uses."""
        entries = self.entries.copy()
        entries.data *= columns[entries.indices]
        entries.eliminate_zeros()
        return Rows(self.inside, entries, self.limit)

    def over(self, columns: Indices) -> Matrix:
        """Return the coefficients of some columns."""
        n = self.inside.shape[1]
        matrix = self.entries[:, columns]
        with_set = np.flatnonzero(self.inside.any(axis=1))
        if with_set.size:
            links = np.flatnonzero(columns < n * n)
            sets = self.inside[with_set]
            row, place = np.nonzero(sets[:, columns[links] // n] != sets[:, columns[links] % n])
            crossing = (np.ones(len(row)), (with_set[row], links[place]))
            matrix = matrix - sparse.csr_array(crossing, shape=matrix.shape)
        matrix.eliminate_zeros()
        return matrix

    def weighted_sum(self, weights: Floats) -> Floats:
        """Return every column's coefficient in a weighted sum of the rows."""
        total = np.asarray(self.entries.T @ weights)
        used = np.flatnonzero(weights)
        sets = self.inside[used]
        leaving = sums_over(sets.T, ~sets * weights[used, None])
        total[: leaving.size] -= (leaving + leaving.T).ravel()
        return total


def distinct(sets: Mask) -> list[int]:
    """Return the place of each set's first copy."""
    places: dict[bytes, int] = {}
    for place, row in enumerate(sets):
        places.setdefault(row.tobytes(), place)
    return list(places.values())
