"""The instance: an immutable, checked description of a problem."""

from __future__ import annotations

from dataclasses import FrozenInstanceError
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Floats, Indices
from ..errors import InputError
from ..uncertainty.fuzzy import TFN, Fuzzy, each_part, parts, scale
from .geometry import Geometry
from .options import (
    Label,
    Options,
    WeightedOptions,
    checked_options,
    cost_matrix,
    take_weights,
)


class Instance:
    """A ring star problem, with optional covering and fuzzy data.

    Nodes count from 0. Diagonals are ignored and ``inf`` means "not possible". Arguments are
    copied. A plain number or array is crisp wherever a `TFN` is accepted. Every option can be
    read back as an attribute.

    Parameters
    ----------
    routing_cost
        Shape (n, n). ``routing_cost[i, j]`` is the cost of going from i to j on the ring.
    assignment_cost
        Shape (n, n), indexed ``[node, hub]``. Defaults to `routing_cost`.
    distance
        Crisp, indexed ``[node, hub]``, for covering. Defaults to the lengths if the instance
        has any, and else to the modes of the assignment costs.
    radius
        One value, or one for each node. A hub covers the nodes within its own radius.
    depot
        The node at which the ring starts, 0 by default. None leaves the choice free.
    required, forbidden
        Nodes that must be, and must not be, on the ring.
    assign
        "cheapest" (default) or "nearest": which of the covering hubs serves a node.
    opening_cost
        One value, or one for each node, paid for being on the ring. Reduced at beta.
    min_ring_size, max_ring_size
        The least size defaults to 3, or to n or `max_ring_size` if that is smaller.
    cover_nearest
        A hub covers only this many of its nearest nodes.
    max_assignment_cost
        A budget on the assignment total, reduced at gamma.
    objective
        "total" (default), or "routing" to leave the assignment total out of the cost, which
        gives the median cycle problem.
    labels
        A distinct name or number for each node, for files and messages.
    coordinates
        Where to draw the nodes of an instance whose costs are matrices.
    geographic
        Whether `coordinates` are (latitude, longitude). The metric "great_circle" implies it.
    name
        A title for output.
    """

    n: int
    radius: TFN | None
    depot: int | None
    required: tuple[int, ...]
    forbidden: tuple[int, ...]
    assign: Literal["cheapest", "nearest"]
    opening_cost: TFN | None
    min_ring_size: int
    max_ring_size: int
    cover_nearest: int | None
    max_assignment_cost: float | None
    objective: Literal["total", "routing"]
    labels: tuple[Label, ...] | None
    coordinates: Floats | None
    geographic: bool
    name: str | None

    # With `_lengths`, the two costs are weights per unit length. Without, they are matrices.
    _lengths: Geometry | Floats | None
    _routing: TFN
    _assignment: TFN
    _options: dict[str, Any]

    def __init__(
        self, routing_cost: Fuzzy, assignment_cost: Fuzzy | None = None, **options: Unpack[Options]
    ) -> None:
        routing = assignment = cost_matrix(routing_cost, "routing_cost")
        if assignment_cost is not None:
            assignment = cost_matrix(assignment_cost, "assignment_cost", routing.shape[0])
        vars(self).update(vars(assemble(None, routing, assignment, dict(options))))

    @classmethod
    def from_coordinates(
        cls, points: ArrayLike, metric: str = "euclidean", **options: Unpack[WeightedOptions]
    ) -> Instance:
        """Make an instance whose costs are weights times the lengths between points.

        Parameters
        ----------
        points
            Shape (n, 2) or (n, 3).
        metric
            "euclidean", "manhattan", "chebyshev", "great_circle" (kilometres between points of
            latitude and longitude), or a TSPLIB type such as "EUC_2D", which rounds.
        alpha
            Short for ``routing_weight=alpha, assignment_weight=10 - alpha``.
        routing_weight, assignment_weight
            Costs per unit length, 1 by default. Radii are in unweighted length.
        **options
            As for `Instance`.
        """
        return from_lengths(Geometry(points, metric), **options)

    def replace(self, **options: Unpack[Options]) -> Instance:
        """Return the same costs with some options changed."""
        return assemble(self._lengths, self._routing, self._assignment, self._options | options)

    @property
    def metric(self) -> str | None:
        """The metric of an instance made from coordinates, and None otherwise."""
        return self._lengths.metric if isinstance(self._lengths, Geometry) else None

    @property
    def routing_cost(self) -> TFN:
        """The routing matrix. An instance made from coordinates builds it on each request."""
        if self._lengths is None:
            return self._routing
        return _weighted(self._length_matrix(), self._routing)

    @property
    def assignment_cost(self) -> TFN:
        """The assignment matrix, indexed ``[node, hub]``."""
        if self._lengths is None:
            return self._assignment
        return _weighted(self._length_matrix(), self._assignment)

    @property
    def distance(self) -> Floats:
        """The matrix that radii are compared with, indexed ``[node, hub]``."""
        source = self._distances
        return source.matrix() if isinstance(source, Geometry) else source

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance cannot change: use instance.replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError("an Instance cannot change")

    def __reduce__(self) -> tuple[Any, ...]:
        return assemble, (self._lengths, self._routing, self._assignment, self._options)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        radius = "" if self.radius is None else f", radius {self.radius}"
        return f"<Instance{title} of {self.n} nodes, {self.metric or 'matrix'} costs{radius}>"

    @property
    def _distances(self) -> Geometry | Floats:
        given: Floats | None = self._options["distance"]
        if given is not None:
            return given
        return np.asarray(self._assignment.mode) if self._lengths is None else self._lengths

    @cached_property
    def _symmetric(self) -> bool:
        """Whether every ring costs the same in both directions."""
        if isinstance(self._lengths, Geometry):
            return True
        matrices = parts(self._routing) if self._lengths is None else (self._lengths,)
        distinct = {id(matrix): matrix for matrix in matrices}.values()
        return all(np.array_equal(matrix, matrix.T) for matrix in distinct)

    def _length_matrix(self) -> Floats:
        assert self._lengths is not None
        return self._lengths.matrix() if isinstance(self._lengths, Geometry) else self._lengths

    def _costs_at(self, cost: TFN, a: Indices, b: Indices) -> TFN:
        """Look up `_routing` or `_assignment` for pairs of nodes."""
        return (
            cost[a, b] if self._lengths is None else _weighted(look_up(self._lengths, a, b), cost)
        )


def _weighted(lengths: Floats, weight: TFN) -> TFN:
    return each_part(weight, lambda part: scale(lengths, part))


def look_up(source: Geometry | Floats, a: Indices, b: Indices, *, rounded: bool = True) -> Floats:
    """Return the lengths between nodes `a` and `b`, which broadcast."""
    return source.lengths(a, b, rounded=rounded) if isinstance(source, Geometry) else source[a, b]


def from_lengths(lengths: Geometry | ArrayLike, **options: Unpack[WeightedOptions]) -> Instance:
    """Make an instance whose costs are weights times a geometry's or a matrix's lengths."""
    rest: dict[str, Any] = dict(options)
    routing, assignment = take_weights(rest)
    source = lengths if isinstance(lengths, Geometry) else checks.square(lengths, "lengths")
    return assemble(source, routing, assignment, rest)


def assemble(
    lengths: Geometry | Floats | None, routing: TFN, assignment: TFN, options: dict[str, Any]
) -> Instance:
    """Join checked costs with options that are still to be checked."""
    if isinstance(lengths, Geometry):
        n = lengths.n
    else:
        n = routing.shape[0] if lengths is None else len(checks.frozen(lengths))
    options = checked_options(options, n)
    fields = {key: value for key, value in options.items() if key != "distance"}
    fields["max_ring_size"] = min(n, options["max_ring_size"] or n)
    fields["min_ring_size"] = options["min_ring_size"] or min(3, fields["max_ring_size"])
    if isinstance(lengths, Geometry):
        if options["coordinates"] is not None:
            raise InputError("coordinates cannot be given: this instance already has its points")
        if options["geographic"] and lengths.metric != "great_circle":
            raise InputError("geographic points need the metric great_circle")
        fields.update(coordinates=lengths.points, geographic=lengths.metric == "great_circle")
    instance = object.__new__(Instance)
    vars(instance).update(
        fields, n=n, _lengths=lengths, _routing=routing, _assignment=assignment, _options=options
    )
    return instance


def checked_instance(instance: object) -> Instance:
    """Refuse anything but an `Instance`."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__}: "
            "make one with Instance(...) or icrsp.read(...)"
        )
    return instance
