"""Lengths between nodes that are given by coordinates."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, checks
from .._core import Norm, Rounding
from ..checks import Floats, Indices, Nodes
from ..errors import InputError
from .lengths import Lengths

# Up to this size a table of lengths fits the processor's cache and is quicker than a formula.
TABLE_NODES = 1_024

# The most that a coordinate of the indexed points changes over a unit of length, if not 1.
_COORDINATE_PER_LENGTH = {Norm.ATT: 10**0.5, Norm.GREAT_CIRCLE: 1 / 6371, Norm.GEO: 1 / 6378}

METRICS = {
    "euclidean": (Norm.EUCLIDEAN, Rounding.EXACT),
    "manhattan": (Norm.MANHATTAN, Rounding.EXACT),
    "chebyshev": (Norm.CHEBYSHEV, Rounding.EXACT),
    "great_circle": (Norm.GREAT_CIRCLE, Rounding.EXACT),
    "EUC_2D": (Norm.EUCLIDEAN, Rounding.NEAREST),
    "EUC_3D": (Norm.EUCLIDEAN, Rounding.NEAREST),
    "MAN_2D": (Norm.MANHATTAN, Rounding.NEAREST),
    "MAN_3D": (Norm.MANHATTAN, Rounding.NEAREST),
    "MAX_2D": (Norm.CHEBYSHEV, Rounding.NEAREST),
    "MAX_3D": (Norm.CHEBYSHEV, Rounding.NEAREST),
    "CEIL_2D": (Norm.EUCLIDEAN, Rounding.UP),
    "ATT": (Norm.ATT, Rounding.UP),
    "GEO": (Norm.GEO, Rounding.NEXT),
}


def checked_points(points: ArrayLike, what: str) -> Floats:
    """Return a read-only array of two or three finite coordinates for each node."""
    if isinstance(points, np.ndarray) and points.ndim == 2:
        checks.node_count(len(points), matrix=False)
    array = checks.floats(points, what)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(f"{what} must have shape (n, 2) or (n, 3), not {array.shape}")
    checks.node_count(len(array), matrix=False)
    fault = f"a coordinate must be finite, within {checks.MAX_MAGNITUDE:g} of zero"
    checks.refuse_where(~(np.abs(array) <= checks.MAX_MAGNITUDE), array, what, fault)
    return checks.frozen(array)


def check_geographic(points: Floats, what: str) -> None:
    """Refuse points that are not latitudes and longitudes."""
    if points.shape[1] != 2:
        raise InputError(f"{what} must be (latitude, longitude), but have three columns")
    fault = f"{what} are (latitude, longitude), within ±90 and ±360 degrees"
    checks.refuse_where(np.abs(points) > (90, 360), points, what, fault)


class Geometry(Lengths):
    """Coordinates and the metric that measures them."""

    metric: str

    def __init__(self, points: ArrayLike, metric: str) -> None:
        spellings = {name.lower(): name for name in METRICS} | {"haversine": "great_circle"}
        self.metric = checks.choice(spellings.get(str(metric).lower(), metric), "metric", METRICS)
        self.points = checked_points(points, "points")
        self.n = len(self.points)
        self._norm, self._rounding = METRICS[self.metric]
        if self._rounding != Rounding.EXACT:
            too_far = np.abs(self.points) > 1e15
            checks.refuse_where(too_far, self.points, "points", "it is too large to round")
        if self._norm == Norm.GREAT_CIRCLE:
            check_geographic(self.points, "points")
            self.unit = "km"
        if self.metric.endswith(("2D", "ATT", "GEO")) and self.points.shape[1] != 2:
            raise InputError(f"the metric {self.metric} takes two coordinates for each node")

    def __reduce__(self) -> tuple[Any, ...]:
        return Geometry, (self.points, self.metric)

    @property
    def symmetric(self) -> bool:
        return True

    @cached_property
    def kernel(self) -> _core.Metric:
        """The metric in the form that the kernels take."""
        source = self._radians if self._norm == Norm.GEO else self._space
        padded = np.zeros((self.n, 3))
        padded[:, : source.shape[1]] = source
        return _core.Metric(padded, self._norm, self._rounding)

    def lengths(self, a: Indices, b: Indices, *, rounded: bool = True) -> Floats:
        """Return the lengths between nodes `a` and `b`, which broadcast."""
        if rounded and self.n <= TABLE_NODES:
            return self._table[a, b]
        a, b = np.broadcast_arrays(a, b)
        flat = [np.array(side, dtype=np.int32, order="C").ravel() for side in (a, b)]
        return self.kernel.lengths(flat[0], flat[1], rounded).reshape(a.shape)

    def matrix(self) -> Floats:
        """Return all lengths."""
        if self.n <= TABLE_NODES:
            return self._table
        checks.node_count(self.n, matrix=True)
        return checks.frozen(self.kernel.matrix())

    def tree(self, among: Indices) -> _core.Tree:
        """Index some nodes for `nearest`."""
        if len(among) == self.n and np.array_equal(among, np.arange(self.n)):
            return self.whole_tree
        return self._index(self._space[among])

    @cached_property
    def whole_tree(self) -> _core.Tree:
        """The index of all nodes."""
        return self._index(self._space)

    def nearest(self, tree: _core.Tree, nodes: Indices, k: int) -> Nodes:
        """Return for each node the places in the tree of its k nearest, nearest first."""
        return tree.nearest(self._space[nodes], k)

    def in_tree_order(self) -> Geometry:
        """Return the same points, numbered in the order of `whole_tree`."""
        ordered = Geometry(self.points[self.whole_tree.order], self.metric)
        ordered.whole_tree = self.whole_tree.renumbered()
        return ordered

    def centres(self, order: Nodes, starts: Indices, weights: Floats) -> tuple[Geometry, Floats]:
        """Return the weighted centre of each run of `order`, and about how far its nodes are.

        The runs begin at `starts`. The weights and the answer's lengths follow `order`.
        """
        space, totals = self._space[order], np.add.reduceat(weights, starts)[:, None]
        centres = np.add.reduceat(space * weights[:, None], starts) / totals
        space -= centres.repeat(np.diff(starts, append=self.n), axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->i", space, space))
        lengths /= _COORDINATE_PER_LENGTH.get(self._norm, 1.0)
        if self._norm not in (Norm.GREAT_CIRCLE, Norm.GEO):
            return Geometry(centres, self.metric), lengths
        x, y, z = centres.T
        angles = np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return Geometry(np.degrees(angles), "great_circle"), lengths

    def _index(self, space: Floats) -> _core.Tree:
        stretch = _COORDINATE_PER_LENGTH.get(self._norm, 1.0) * (1 + 1e-9)
        return _core.Tree(space, self._norm, stretch, float(self._rounding != Rounding.EXACT))

    @cached_property
    def _table(self) -> Floats:
        return checks.frozen(self.kernel.matrix())

    @property
    def _radians(self) -> Floats:
        if self._norm != Norm.GEO:
            return np.radians(self.points)
        degrees = np.trunc(self.points)  # TSPLIB writes DDD.MM and has its own value of pi.
        return np.asarray(3.141592 * (degrees + 5.0 * (self.points - degrees) / 3.0) / 180.0)

    @cached_property
    def _space(self) -> Floats:
        """Points whose straight-line distances rank pairs as the metric does."""
        if self._norm not in (Norm.GREAT_CIRCLE, Norm.GEO):
            return self.points
        latitude, longitude = self._radians.T
        across = np.cos(latitude)
        return np.column_stack(
            [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
        )
