"""Random and rough amounts, which are taken at a quantile, and their sums with fuzzy ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..errors import InputError
from .amount import Amount, Values, each_part, interpolate, plain, scale
from .fuzzy import TFN, Fuzzy, Trapezoid, as_amount, corners, crisp, of_corners


class Distributed(Amount):
    """An amount with a distribution: of probability if it is random, and of trust if rough."""

    def quantile(self, chance: float) -> Values:
        """Return the least value that the amount stays within with this probability or trust."""
        chance = checks.number(chance, "chance", 0, 1)
        if chance in (0, 1):
            raise InputError(f"chance must be above 0 and below 1, not {chance:g}")
        return self._quantile(chance)

    def __add__(self, other: Amount | ArrayLike) -> Amount:
        if isinstance(other, Mixed):
            return NotImplemented
        term = each_part(
            as_amount(other, "the other operand"), lambda part: self._lined_up(part, other)
        )
        total: Amount
        if isinstance(other, Fuzzy) and isinstance(term, Fuzzy):
            total = Mixed(term, self)
        elif isinstance(term, TFN):
            total = self._plus(self._certain(term.mode))
        elif isinstance(term, type(self)):
            total = self._plus(term)
        else:
            raise InputError("a random amount and a rough one cannot be added")
        return total._named_like(self, other)

    def __radd__(self, other: Amount | ArrayLike) -> Amount:
        return self + other

    def _quantile(self, chance: float) -> Values:
        raise NotImplementedError

    def _certain(self, values: Values) -> Self:
        raise NotImplementedError

    def _plus(self, other: Self) -> Self:
        raise NotImplementedError


@dataclass(frozen=True, init=False, eq=False)
class Normal(Distributed):
    """A normally distributed amount, or an array of independent ones.

    Parameters
    ----------
    mean, sd
        Numbers or arrays that broadcast. The standard deviation must not be negative.

    Examples
    --------
    >>> round(Normal(100, 10).quantile(0.95), 1)
    116.4
    >>> Normal([10, 20], [3, 4]).sum()
    Normal(mean=30.0, sd=5.0)
    """

    mean: Values
    sd: Values

    _PARTS = ("mean", "sd")

    def __init__(self, mean: ArrayLike, sd: ArrayLike) -> None:
        self._take(mean, sd)
        checks.non_negative(np.asarray(self.sd), "sd")

    @property
    def is_crisp(self) -> bool:
        """Whether every standard deviation is 0."""
        return not np.any(self.sd)

    def sum(self) -> Self:
        """Return the sum of all entries, whose variances add."""
        return self._with([np.sum(self.mean), np.hypot.reduce(np.ravel(self.sd), initial=0.0)])

    def _quantile(self, chance: float) -> Values:
        if not (z := z_score(chance)):
            return self.mean
        with np.errstate(invalid="ignore"):
            return plain(np.where(np.isinf(self.mean), self.mean, self.mean + z * self.sd))

    def _scaled(self, factor: Values) -> Self:
        return self._with([scale(self.mean, factor), scale(self.sd, abs(factor))])

    def _certain(self, values: Values) -> Self:
        return self._with([values, np.zeros(np.shape(values))])

    def _plus(self, other: Self) -> Self:
        return self._with([self.mean + other.mean, np.hypot(self.sd, other.sd)])


@dataclass(frozen=True, init=False, eq=False)
class Rough(Distributed):
    """Liu's rough variable: most likely from `a` to `b`, and certainly from `c` to `d`.

    The trust that it is at most r is the mean of the uniform distribution functions of the two
    intervals at r. Sums go part by part.

    Parameters
    ----------
    a, b, c, d
        Numbers or arrays that broadcast, with ``c <= a <= b <= d``. They are copied.

    Examples
    --------
    >>> Rough(10, 12, 8, 18).quantile(0.9)
    16.0
    """

    a: Values
    b: Values
    c: Values
    d: Values

    _PARTS = ("a", "b", "c", "d")

    def __init__(self, a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> None:
        self._take(a, b, c, d, rising=("c", "a", "b", "d"))

    def _quantile(self, chance: float) -> Values:
        a, b, c, d = self._parts()
        with np.errstate(invalid="ignore", divide="ignore"):
            inner, outer = np.subtract(b, a), np.subtract(d, c)
            between = a + inner * ((2 * chance * outer - np.subtract(a, c)) / (inner + outer))
        between = np.where(np.isnan(between), np.where(np.isinf(d), np.inf, a), between)
        # Beyond the inner interval only the outer one adds trust.
        if chance >= 0.5:
            return plain(np.fmax(np.fmin(between, b), interpolate(c, d, 2 * chance - 1)))
        return plain(np.fmin(np.fmax(between, a), interpolate(c, d, 2 * chance)))

    def _scaled(self, factor: Values) -> Self:
        a, b, c, d = (scale(part, factor) for part in self._parts())
        return self._with([np.minimum(a, b), np.maximum(a, b), np.minimum(c, d), np.maximum(c, d)])

    def _certain(self, values: Values) -> Self:
        return self._with([values] * 4)

    def _plus(self, other: Self) -> Self:
        return self._with(list(map(np.add, self._parts(), other._parts())))


@dataclass(frozen=True, init=False, eq=False)
class Mixed(Amount):
    """A fuzzy-random or fuzzy-rough amount, as ``TFN + Normal`` or ``TFN + Rough`` gives it."""

    fuzzy: Fuzzy
    rest: Distributed

    def __init__(self, fuzzy: Fuzzy, rest: Distributed) -> None:
        shape = np.broadcast_shapes(fuzzy.shape, rest.shape)
        for name, term in (("fuzzy", fuzzy), ("rest", rest)):
            vars(self)[name] = each_part(term, lambda part: np.broadcast_to(part, shape))

    @property
    def is_crisp(self) -> bool:
        """Whether both terms are crisp."""
        return self.fuzzy.is_crisp and self.rest.is_crisp

    def sum(self) -> Self:
        """Return the sum of all entries."""
        return type(self)(self.fuzzy.sum(), self.rest.sum())

    def __add__(self, other: Amount | ArrayLike) -> Amount:
        term = as_amount(other, "the other operand")
        fuzzy, rest = terms(each_part(term, lambda part: self._lined_up(part, other)))
        total = Mixed(self.fuzzy + fuzzy, self.rest if rest is None else _sum(self.rest, rest))
        return total._named_like(self, other)

    __radd__ = __add__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mixed) and terms(self) == terms(other)

    __hash__ = Amount.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixed, (self.fuzzy, self.rest)

    def __str__(self) -> str:
        return f"{self.fuzzy} + {self.rest}"

    def _parts(self) -> tuple[Values, ...]:
        return (*self.fuzzy._parts(), *self.rest._parts())

    def _with(self, values: Sequence[Values]) -> Self:
        count = len(self.fuzzy._PARTS)
        return type(self)(self.fuzzy._with(values[:count]), self.rest._with(values[count:]))

    def _scaled(self, factor: Values) -> Self:
        return type(self)(self.fuzzy._scaled(factor), self.rest._scaled(factor))


# Each kind that can be written by itself, under its name in files and on the command line.
KINDS: dict[str, type[Amount]] = {
    "tfn": TFN,
    "trapezoid": Trapezoid,
    "normal": Normal,
    "rough": Rough,
}
_ZERO = crisp(0.0)


def z_score(chance: float) -> float:
    """Return the standard normal quantile."""
    if chance == 0.5:
        return 0.0
    from statistics import NormalDist  # Slow to import.

    return NormalDist().inv_cdf(chance)


def terms(amount: Amount) -> tuple[Fuzzy, Distributed | None]:
    """Split an amount into its fuzzy term, which may be 0, and its random or rough one."""
    if isinstance(amount, Fuzzy):
        return amount, None
    if isinstance(amount, Mixed):
        return amount.fuzzy, amount.rest
    assert isinstance(amount, Distributed)
    return _ZERO, amount


def without_negative_term(amount: Amount) -> Amount:
    """Shift a sum's random or rough term up to 0, and its fuzzy term down by as much.

    Noise around 0, as in ``TFN(8, 9, 10) + Rough(-1, 1, -2, 2)``, is then checked and scaled part
    by part like any other cost.
    """
    if not isinstance(amount, Mixed):
        return amount
    rest = amount.rest
    lowest = rest.c if isinstance(rest, Rough) else rest.quantile(0.5)
    shift = np.where(np.isfinite(lowest), np.minimum(lowest, 0.0), 0.0)
    return Mixed(amount.fuzzy + shift, _sum(rest, rest._certain(-shift))) if shift.any() else amount


def product(cost: Amount, weight: Amount, what: str) -> Amount:
    """Multiply non-negative amounts. Two fuzzy ones are multiplied corner by corner."""
    if isinstance(cost, Fuzzy) and isinstance(weight, Fuzzy):
        if weight.is_crisp:
            by = corners(weight)[0]
            return cost if by == 1 else each_part(cost, lambda part: scale(part, by))
        return of_corners(list(map(scale, corners(cost), corners(weight))), cost, weight)
    for certain, other in ((weight, cost), (cost, weight)):
        if isinstance(certain, Fuzzy) and certain.is_crisp:
            return other._scaled(corners(certain)[0])
    raise InputError(
        f"{what} and its weight are both uncertain, and one of them is random or rough: "
        "make one of them crisp"
    )


def _sum(first: Distributed, second: Distributed) -> Distributed:
    total = first + second
    assert isinstance(total, Distributed)
    return total
