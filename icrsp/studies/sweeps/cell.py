"""The cells of a sweep, and how their crisp problems relate."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ...checks import Floats
from ...crisp.covering import Covering, large_geometry
from ...model.geometry import Geometry
from ...model.instance import Instance, costs_of, options_of
from ...uncertainty.amount import parts
from ...uncertainty.confidence import Confidence, or_modes
from ...uncertainty.fuzzy import TFN


@dataclass(frozen=True, eq=False)
class Cell:
    """A variant of the instance at one confidence.

    `costs` is a digest of the crisp costs. `reach` grows, for each hub, with what it covers.
    """

    instance: Instance
    confidence: Confidence | None
    costs: str
    reach: Floats

    @property
    def budget(self) -> float:
        """The limit on the assignment cost; `inf` without one."""
        budget = self.instance.max_assignment_cost
        return math.inf if budget is None else budget

    @cached_property
    def key(self) -> str:
        """Equal for cells that are the same crisp problem."""
        return digest(self.costs, self.reach, self.budget)

    def covering(self) -> Covering:
        """Return the rules by which rings are priced in this cell."""
        return Covering(self.instance, or_modes(self.confidence))

    def relaxes(self, other: "Cell") -> bool:
        """Whether every plan of the other cell is feasible here, and costs no more."""
        # Under the nearest rule, a wider radius can move a node to a nearer but dearer hub.
        covers = np.greater_equal if self.instance.assign == "cheapest" else np.equal
        same_costs = self.costs == other.costs and self.budget >= other.budget
        return same_costs and bool(covers(self.reach, other.reach).all())


def make_cells(pairs: Iterable[tuple[Instance, Confidence | None]]) -> list[Cell]:
    """Return a cell for each pair. The instances differ only in radius, budget and weights."""

    @cache
    def costs(instance: Instance, levels: Confidence) -> str:
        opening = instance.opening_cost and levels.routing(instance.opening_cost)
        given = costs_of(instance)
        routing = levels.routing(given.routing.amount)
        return digest(
            routing, opening, levels.assignment(given.assignment.amount), instance.objective
        )

    @cache
    def reach(instance: Instance, levels: Confidence) -> Floats:
        radius = Covering(instance, levels).radius
        if large_geometry(instance):
            return radius
        # Radii that no distance lies between are the same problem, so count the nodes reached.
        return np.asarray((instance.distance <= radius).sum(axis=0), dtype=np.float64)

    cells = []
    for instance, confidence in pairs:
        levels = or_modes(confidence)
        crisp = costs(instance, replace(levels, eta=1))
        cells.append(
            Cell(instance, confidence, crisp, reach(instance, replace(levels, beta=1, gamma=1)))
        )
    return cells


def fingerprint(instance: Instance) -> str:
    """Return a digest of everything in an instance but its title."""
    options = [value for key, value in sorted(options_of(instance).items()) if key != "name"]
    costs = costs_of(instance)
    lengths = costs.routing.lengths and costs.routing.lengths.__reduce__()[1]
    return digest(*(lengths or ()), costs.routing.amount, costs.assignment.amount, *options)


def digest(*values: object) -> str:
    """Return a hash that is the same in every process."""
    state = hashlib.sha256()
    for value in values:
        if isinstance(value, TFN):
            value = digest(*parts(value))
        elif isinstance(value, Geometry):
            value = digest(value.metric, value.points)
        elif isinstance(value, np.ndarray):
            state.update(np.ascontiguousarray(value, dtype="<f8").data)
            value = value.shape
        state.update(f"{value!a};".encode())
    return state.hexdigest()[:32]
