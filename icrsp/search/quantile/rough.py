"""Rough routing costs: a plan costs a quantile of its links' parts (a, b, c, d), summed.

At trust t the quantile is where a + u(b − a) meets c + v(d − c), for u + v = 2t with u, v ≤ 1.
It is the least over u of the greater of the two. For any θ in [0, 1], the mean of the two with
weights θ and 1 − θ is linear in the parts and in u. So the crisp optima at the two ends of u's
range bound every plan from below, and the best plan's own u and θ give the tangent there.
"""

from collections.abc import Iterator

import numpy as np

from ...checks import Floats
from ...uncertainty.amount import parts, scale
from ...uncertainty.chance import Distributed, Rough
from .series import FEW_NODES, Series


def minimise(series: Series, links: Rough, chance: float) -> None:
    """Follow tangents from plan to plan, and bound the optimum."""
    possible = np.isfinite(links.d)

    def stand_in(theta: float, u: float) -> Floats:
        v = 2 * chance - u
        weights = (theta * (1 - u), theta * u, (1 - theta) * (1 - v), (1 - theta) * v)
        return np.asarray(sum(map(scale, parts(links), weights)))

    def tangent() -> Floats:
        return stand_in(*_tangent(series.best.spread, chance))

    series.solve(typical := stand_in(*_tangent(links[possible].sum(), chance)))
    if not series.found:
        series.finish(None, typical)
        return
    theta, _ = _tangent(series.best.spread, chance)
    bounds = [series.solve(stand_in(theta, u)) for u in (2 * chance - 1, 1.0) if series.active]
    proven = [bound for bound in bounds if bound is not None]
    bound = min(proven) if len(proven) == 2 else None

    before = np.inf
    while series.run.cost < before and (bound is None or bound < series.run.cost):
        before = series.run.cost
        for table in _variants(series, tangent()):
            if series.active:
                series.solve(table)
    series.finish(bound, tangent())


def _tangent(total: Distributed, chance: float) -> tuple[float, float]:
    """Return θ and u."""
    a, b, c, d = parts(total)
    quantile = total.quantile(chance)
    if quantile >= b:
        return float(quantile == b and a == b), 1.0
    return (d - c) / (b - a + d - c), min(1.0, max(2 * chance - 1, (quantile - a) / (b - a)))


def _variants(series: Series, table: Floats) -> Iterator[Floats]:
    """Yield a tangent and, where that costs little, the same without each link of the best plan.

    The quantile is neither convex nor concave, so the optimum may be only a stand-in's runner-up.
    """
    yield table
    if series.n <= FEW_NODES:
        symmetric = np.array_equal(table, table.T)
        for tail, head in zip(*series.best.solution.links(), strict=True):
            if tail != head:
                without = table.copy()
                without[tail, head] = np.inf
                yield np.maximum(without, without.T) if symmetric else without
