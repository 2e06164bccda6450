"""Linear constraints, stored so that they hold for columns that no solver has seen yet.

Column ``i * n + j`` is the link x[i, j], with i < j if costs are symmetric. Column
``n * n + i * n + j`` is y[i, j], "node i is served by hub j", so y[j, j] is "j is on the ring".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...checks import Floats, Indices, Mask

VIOLATION = 1e-3  # A row that is violated by less is not worth adding.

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


def sums_over(sets: Mask, values: Floats) -> Floats:
    """Return `sets @ values` without BLAS, whose rounding varies with its number of threads."""
    return np.asarray(sparse.csr_array(sets) @ values)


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
        shape = (len(limits), 2 * n * n)
        entries = sparse.csr_array((values.astype(np.float64), (rows, columns)), shape=shape)
        if inside is None:
            inside = np.zeros((len(limits), n), dtype=np.bool_)
        return cls(inside, entries, limits)

    @classmethod
    def stack(cls, parts: Sequence["Rows"]) -> "Rows":
        """Join one or more groups of rows."""
        return cls(
            np.concatenate([part.inside for part in parts]),
            sparse.csr_array(sparse.vstack([part.entries for part in parts], format="csr")),
            np.concatenate([part.limit for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.limit)

    def __getitem__(self, chosen: Mask) -> "Rows":
        return Rows(self.inside[chosen], self.entries[chosen], self.limit[chosen])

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
