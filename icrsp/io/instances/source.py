"""What a reader found in a file, before the caller's options make it an instance."""

from dataclasses import dataclass, field
from typing import Any

from ... import checks
from ...checks import Floats
from ...errors import InputError
from ...model.checking import take_weights
from ...model.costs import cost_matrix
from ...model.geometry import Geometry
from ...model.instance import Instance, from_lengths, from_matrices
from ...model.labels import Label
from ...model.lengths import Lengths, LengthTable
from ...model.options import WEIGHTS
from ...uncertainty.amount import Amount
from ...uncertainty.confidence import MODES

_OF_ANGLES = ("great_circle", "GEO")


@dataclass(frozen=True, kw_only=True)
class Source:
    """Either lengths, or routing and assignment matrices, with the file's own options."""

    lengths: Lengths | Floats | None = None
    assignment_lengths: Lengths | None = None
    costs: tuple[Amount, Amount] | None = None
    labels: tuple[Label, ...]
    options: dict[str, Any] = field(default_factory=dict)
    named_axes: bool = False  # Whether headers say what the coordinates are.
    max_ring_length: float | None = None  # The routing weight makes it `max_ring_cost`.

    def instance(self, overrides: dict[str, Any]) -> Instance:
        """Make the instance. The caller's options replace the file's."""
        options: dict[str, Any] = {"labels": self.labels} | self.options
        if overrides.get("alpha") is not None:
            options = {key: value for key, value in options.items() if key not in WEIGHTS}
        options |= overrides
        if self.max_ring_length is not None and "max_ring_cost" not in options:
            weight = take_weights(dict(options))[0]
            if not weight.is_crisp:
                raise InputError("the file limits a ring's length: give max_ring_cost in its place")
            options["max_ring_cost"] = self.max_ring_length * MODES.routing(weight)
        lengths = self.lengths
        if (metric := options.pop("metric", None)) is not None:
            lengths = self._measured_by(metric)
        if lengths is None:
            return from_matrices(*self._matrices(), options)
        ring = lengths if isinstance(lengths, Lengths) else _table(lengths)
        return from_lengths(ring, options, self.assignment_lengths)

    def _matrices(self) -> tuple[Amount, Amount]:
        assert self.costs is not None
        routing = cost_matrix(self.costs[0], "routing_cost")
        if self.costs[1] is self.costs[0]:
            return routing, routing
        return routing, cost_matrix(self.costs[1], "assignment_cost")

    def _measured_by(self, metric: str) -> Geometry:
        """Angles come as (latitude, longitude), which is (y, x)."""
        if not isinstance(self.lengths, Geometry):
            raise InputError("metric cannot be given: this file's costs are matrices")
        points, had_angles = self.lengths.points, self.lengths.metric in _OF_ANGLES
        takes_angles = Geometry([(0, 0)], metric).metric in _OF_ANGLES
        if self.named_axes and takes_angles and not had_angles:
            raise InputError(
                f"the metric {metric} needs to know which of x and y is the latitude: in its "
                "place, give --column longitude=x --column latitude=y, or the reverse"
            )
        turned = self.named_axes and had_angles and not takes_angles
        return Geometry(points[:, ::-1] if turned else points, metric)


def _table(lengths: Floats) -> Lengths:
    return LengthTable(checks.square(lengths, "lengths"))
