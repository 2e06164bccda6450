"""Triangular and trapezoidal fuzzy numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Floats
from ..errors import InputError
from .amount import Amount, Values, each_part, interpolate, numbers, plain, scale, wrap


class Fuzzy(Amount):
    """A fuzzy number with straight sides. A triangle is a trapezoid whose top is a point."""

    def membership(self, x: ArrayLike) -> Values:
        """Return the degree, from 0 to 1, to which `x` belongs to this number."""
        checks.floats(x, "x")
        point = self._operand(x)
        return plain(np.minimum(_below(self, point, True), _below(point, self, True)))

    def alpha_cut(self, level: float) -> tuple[Values, Values]:
        """Return the ends of the interval where the membership is at least `level`."""
        level = checks.number(level, "level", 0, 1)
        a, b, c, d = corners(self)
        return interpolate(a, b, level), interpolate(c, d, 1 - level)

    def possibility_less(self, other: Fuzzy | ArrayLike, *, or_equal: bool = False) -> Values:
        """Return Pos(self < other), lemma 1 of the paper.

        `or_equal` asks for ≤, which differs only where two vertical sides meet.
        """
        return plain(_below(self, self._operand(other), or_equal))

    def possibility_greater(self, other: Fuzzy | ArrayLike, *, or_equal: bool = False) -> Values:
        """Return Pos(self > other), lemma 3."""
        return plain(_below(self._operand(other), self, or_equal))

    def necessity_less(self, other: Fuzzy | ArrayLike, *, or_equal: bool = False) -> Values:
        """Return Nec(self < other) = 1 − Pos(self ≥ other), lemma 2."""
        return 1 - self.possibility_greater(other, or_equal=not or_equal)

    def necessity_greater(self, other: Fuzzy | ArrayLike, *, or_equal: bool = False) -> Values:
        """Return Nec(self > other) = 1 − Pos(self ≤ other), lemma 4."""
        return 1 - self.possibility_less(other, or_equal=not or_equal)

    @overload
    def __add__(self, other: TFN | ArrayLike) -> Self: ...
    @overload
    def __add__(self, other: Fuzzy) -> Fuzzy: ...
    def __add__(self, other: Fuzzy | ArrayLike) -> Fuzzy:
        if isinstance(other, Amount) and not isinstance(other, Fuzzy):
            return NotImplemented
        term = self._operand(other)
        sums = [ours + theirs for ours, theirs in zip(corners(self), corners(term), strict=True)]
        return of_corners(sums, self, term)._named_like(self, other)

    def __radd__(self, other: ArrayLike) -> Self:
        return self + other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fuzzy):
            return NotImplemented
        return all(map(np.array_equal, corners(self), corners(other)))

    __hash__ = Amount.__hash__

    def _scaled(self, factor: Values) -> Self:
        values = [scale(part, factor) for part in self._parts()]
        mirrored = zip(values, values[::-1], strict=True)
        return self._with(
            [
                (np.minimum if 2 * place < len(values) else np.maximum)(*pair)
                for place, pair in enumerate(mirrored)
            ]
        )

    def _operand(self, other: Fuzzy | ArrayLike) -> Fuzzy:
        operand = as_amount(other, "the other operand")
        if not isinstance(operand, Fuzzy):
            raise InputError(f"the other operand must be crisp or fuzzy, not {operand}")
        if not operand.shape:
            return operand
        return each_part(operand, lambda part: self._lined_up(part, other))


@dataclass(frozen=True, init=False, eq=False)
class TFN(Fuzzy):
    """A triangular fuzzy number, or an array of them.

    Parameters
    ----------
    low, mode, high
        Numbers or arrays that broadcast, with ``low <= mode <= high``. They are copied.

    Examples
    --------
    >>> cost = TFN(90, 100, 120)
    >>> cost.possibility_less(95), cost.necessity_less(115)
    (0.5, 0.75)
    """

    low: Values
    mode: Values
    high: Values

    _PARTS = ("low", "mode", "high")

    def __init__(self, low: ArrayLike, mode: ArrayLike, high: ArrayLike) -> None:
        self._take(low, mode, high, rising=self._PARTS)


@dataclass(frozen=True, init=False, eq=False)
class Trapezoid(Fuzzy):
    """A fuzzy number that is fully plausible from `b` to `c`, and impossible beyond `a` and `d`.

    Parameters
    ----------
    a, b, c, d
        Numbers or arrays that broadcast, with ``a <= b <= c <= d``. They are copied.

    Examples
    --------
    >>> Trapezoid(8, 10, 12, 16).alpha_cut(0.5)
    (9.0, 14.0)
    """

    a: Values
    b: Values
    c: Values
    d: Values

    _PARTS = ("a", "b", "c", "d")

    def __init__(self, a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> None:
        self._take(a, b, c, d, rising=self._PARTS)


def corners(number: Fuzzy) -> tuple[Values, Values, Values, Values]:
    """Return where the membership leaves 0, reaches 1, leaves 1 and is back at 0."""
    values = number._parts()
    return values[0], values[1], values[-2], values[-1]


def of_corners(values: list[Any], *operands: Fuzzy) -> Fuzzy:
    """Return the outcome of an operation, which is a triangle if all of its operands are."""
    if all(isinstance(operand, TFN) for operand in operands):
        return wrap(TFN, [*values[:2], values[3]])
    return wrap(Trapezoid, values)


def crisp(values: ArrayLike) -> TFN:
    """Wrap a valid number or array, which is then stored once and not three times."""
    return wrap(TFN, [plain(values)] * 3)


def as_amount(value: Amount | ArrayLike, what: str) -> Amount:
    """Return an amount as it is, and a plain number or array as a crisp `TFN`."""
    return value if isinstance(value, Amount) else crisp(numbers(value, what))


def _below(first: Fuzzy, second: Fuzzy, or_equal: bool) -> Floats:
    """Pos(first < second): the height at which the first rises to meet the second's fall."""
    (a, b, _, _), (_, _, c, d) = corners(first), corners(second)
    with np.errstate(invalid="ignore", divide="ignore"):
        width = np.subtract(b, a) + np.subtract(d, c)
        height = np.clip(np.nan_to_num(np.subtract(d, a) / width, nan=1.0), 0, 1)
    apart = np.greater_equal(a, d)
    height = np.where(apart, 0.0, height)
    peaks = np.equal(b, c) & (or_equal | ~apart)
    return np.where(np.less(b, c) | peaks, 1.0, height)
