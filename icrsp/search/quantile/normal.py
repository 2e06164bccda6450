"""Normal routing costs: a plan with mean M and variance V costs M + z√V.

That is the least of M + λV + z²/4λ over λ > 0. So the optimum is the least of F(λ) + z²/4λ, where
F(λ) is the optimum of the crisp costs mean + λ × variance. F is concave and never falls, so its
chords bound it between the values tried, and the search splits the interval with the lowest bound.
"""

import math
from itertools import pairwise

from ...checks import Floats
from ...uncertainty.amount import scale
from ...uncertainty.chance import Normal, z_score
from .series import PRECISION, Found, Series


def minimise(series: Series, links: Normal, chance: float) -> None:
    """Try values of λ until no interval between them can hold a better plan."""
    z, bounds = z_score(chance), dict[float, float | None]()

    def stand_in(price: float) -> Floats:
        return links.mean + scale(links.sd**2, price)  # type: ignore[no-any-return]

    price: float | None = 0.0
    while price is not None:
        bounds[price] = series.solve(stand_in(price))
        if not series.found:
            series.finish(None, stand_in(price))
            return
        price = _next_price(series, sorted(bounds), z) if series.active else None
    proven = [(price, bound) for price, bound in sorted(bounds.items()) if bound is not None]
    bound = min(_interval_bounds(proven, z)) if len(proven) == len(bounds) else None
    sd = math.sqrt(_line(series.best)[1])
    series.finish(bound, stand_in(z / (2 * sd) if sd else max(bounds)))


def _line(found: Found) -> tuple[float, float]:
    """Return M and V."""
    assert isinstance(found.spread, Normal)
    return found.rest + found.spread.mean, found.spread.sd**2


def _next_price(series: Series, prices: list[float], z: float) -> float | None:
    """Take the best plans found as the optima, and return the λ that is most worth a search."""
    lines = [min(map(_line, series.found), key=lambda mv: mv[0] + at * mv[1]) for at in prices]
    values = [
        (at, mean + at * variance) for at, (mean, variance) in zip(prices, lines, strict=True)
    ]
    bounds = _interval_bounds(values, z)
    place = bounds.index(min(bounds))
    if bounds[place] >= series.run.cost * (1 - PRECISION / 2):
        return None
    if place == len(prices) - 1:  # From here on, this plan's line is above its true cost.
        return max(z / math.sqrt(lines[-1][1]), 2 * prices[-1]) if lines[-1][1] else None
    (left_mean, left), (right_mean, right) = lines[place : place + 2]
    crossing = (right_mean - left_mean) / (left - right) if left > right else math.nan
    return crossing if prices[place] < crossing < prices[place + 1] else None


def _interval_bounds(values: list[tuple[float, float]], z: float) -> list[float]:
    """Given F at rising λ, bound F(λ) + z²/4λ between each two of them, and beyond the last."""
    bounds = []
    for (left, low), (right, high) in pairwise(values):
        slope = max(0.0, (high - low) / (right - left))
        at = min(max(z / (2 * math.sqrt(slope)), left), right) if slope else right
        bounds.append(low + slope * (at - left) + z * z / (4 * at))
    return [*bounds, values[-1][1]]
