"""Triangular fuzzy numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Floats
from ..errors import InputError

# A float for a single number and a read-only float64 array otherwise.
Values: TypeAlias = Any


def _plain(values: ArrayLike) -> Values:
    if isinstance(values, float):
        return float(values)
    array = np.asarray(values, dtype=np.float64)
    return checks.frozen(array) if array.ndim else float(array)


def interpolate(start: Values, end: Values, level: float) -> Values:
    """Return start + level × (end − start) for start ≤ end, exact at the ends and at `inf`."""
    if level == 0 or start is end:
        return start
    if level == 1:
        return end
    with np.errstate(invalid="ignore"):
        return _plain(np.fmin(start + level * np.subtract(end, start), end))


def scale(values: Values, factor: Values) -> Values:
    """Multiply, keeping `inf` ("not possible") infinite under a factor of zero."""
    if isinstance(factor, float) and 0 < factor < np.inf:
        return _plain(values * factor)
    with np.errstate(invalid="ignore"):
        product = np.multiply(values, factor)
    undefined = np.isnan(product)
    return _plain(np.where(undefined, np.inf, product) if undefined.any() else product)


@dataclass(frozen=True, init=False, eq=False)
class TFN:
    """A triangular fuzzy number, or an array of them.

    Parameters
    ----------
    low, mode, high
        Numbers or arrays that broadcast, with ``low <= mode <= high``. They are copied.
    """

    low: Values
    mode: Values
    high: Values

    # Makes `array + tfn` use our arithmetic and not build an array of objects.
    __array_ufunc__ = None
    # Indexing would otherwise let `low, mode, high = tfn` unpack rows.
    __iter__ = None

    def __init__(self, low: ArrayLike, mode: ArrayLike, high: ArrayLike) -> None:
        named = {"low": low, "mode": mode, "high": high}
        parts = [checks.floats(value, what) for what, value in named.items()]
        try:
            parts = list(np.broadcast_arrays(*parts))
        except ValueError:
            shapes = ", ".join(str(part.shape) for part in parts)
            raise InputError(f"low, mode and high have shapes {shapes}, which differ") from None
        for what, part in zip(named, parts, strict=True):
            checks.refuse_where(np.isnan(part), part, what, "it must be a number")
        checks.refuse_where(parts[0] > parts[1], parts[0], "low", "it must not exceed the mode")
        checks.refuse_where(parts[1] > parts[2], parts[1], "mode", "it must not exceed high")
        vars(self).update(zip(named, map(_plain, parts), strict=True))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of each part; ``()`` for a single number."""
        return np.shape(self.mode)

    @property
    def is_crisp(self) -> bool:
        """Whether low equals high everywhere."""
        return self.low is self.high or bool(np.array_equal(self.low, self.high))

    def membership(self, x: ArrayLike) -> Values:
        """Return the degree, from 0 to 1, to which `x` belongs to this number."""
        crisp = self._operand(checks.floats(x, "x"))
        return _plain(np.minimum(_below(self, crisp, True), _below(crisp, self, True)))

    def alpha_cut(self, level: float) -> tuple[Values, Values]:
        """Return the ends of the interval where the membership is at least `level`."""
        level = checks.number(level, "level", 0, 1)
        return interpolate(self.low, self.mode, level), interpolate(self.mode, self.high, 1 - level)

    def possibility_less(self, other: Fuzzy, *, or_equal: bool = False) -> Values:
        """Return Pos(self < other), lemma 1 of the paper.

        `or_equal` asks for ≤, which differs only where two vertical sides meet.
        """
        return _plain(_below(self, self._operand(other), or_equal))

    def possibility_greater(self, other: Fuzzy, *, or_equal: bool = False) -> Values:
        """Return Pos(self > other), lemma 3."""
        return _plain(_below(self._operand(other), self, or_equal))

    def necessity_less(self, other: Fuzzy, *, or_equal: bool = False) -> Values:
        """Return Nec(self < other) = 1 − Pos(self ≥ other), lemma 2."""
        return 1 - self.possibility_greater(other, or_equal=not or_equal)

    def necessity_greater(self, other: Fuzzy, *, or_equal: bool = False) -> Values:
        """Return Nec(self > other) = 1 − Pos(self ≤ other), lemma 4."""
        return 1 - self.possibility_less(other, or_equal=not or_equal)

    def sum(self) -> TFN:
        """Return the sum of all entries."""
        return each_part(self, lambda part: np.asarray(part).sum())

    def __getitem__(self, index: Any) -> TFN:
        return each_part(self, lambda part: np.asarray(part)[index])

    def __add__(self, other: Fuzzy) -> TFN:
        other = self._operand(other)
        return trusted(self.low + other.low, self.mode + other.mode, self.high + other.high)

    __radd__ = __add__

    def __mul__(self, factor: ArrayLike) -> TFN:
        if isinstance(factor, TFN):
            raise InputError("the product of two fuzzy numbers is not triangular")
        by = self._operand(factor).mode
        low, mode, high = (scale(part, by) for part in parts(self))
        return trusted(np.minimum(low, high), mode, np.maximum(low, high))

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TFN):
            return NotImplemented
        return all(map(np.array_equal, parts(self), parts(other)))

    def __hash__(self) -> int:
        return hash((self.shape, float(np.max(self.mode, initial=0.0))))

    def __reduce__(self) -> tuple[Any, ...]:
        return trusted, parts(self)

    def __str__(self) -> str:
        if self.shape:
            return f"TFN of shape {self.shape}"
        return f"({self.low:.10g}, {self.mode:.10g}, {self.high:.10g})"

    def _operand(self, other: Fuzzy) -> TFN:
        operand = as_tfn(other, "the other operand")
        if isinstance(operand.mode, float):
            return operand
        try:
            np.broadcast_shapes(self.shape, operand.shape)
        except ValueError:
            raise InputError(f"shapes {self.shape} and {operand.shape} do not match") from None
        return operand


Fuzzy: TypeAlias = TFN | ArrayLike


def parts(number: TFN) -> tuple[Values, Values, Values]:
    """Return low, mode and high."""
    return number.low, number.mode, number.high


def trusted(low: Values, mode: Values, high: Values) -> TFN:
    """Wrap parts that are known to be valid, without checking or copying them."""
    number = object.__new__(TFN)
    vars(number).update(low=_plain(low), mode=_plain(mode), high=_plain(high))
    return number


def each_part(number: TFN, change: Callable[[Values], Values]) -> TFN:
    """Apply an order-keeping function to each part; only once if they are the same object."""
    if number.low is number.high:
        crisp = _plain(change(number.mode))
        return trusted(crisp, crisp, crisp)
    return trusted(*map(change, parts(number)))


def as_tfn(value: Fuzzy, what: str) -> TFN:
    """Return a TFN as it is, and a plain number or array as a crisp one."""
    if isinstance(value, TFN):
        return value
    crisp = checks.floats(value, what)
    checks.refuse_where(np.isnan(crisp), crisp, what, "it must be a number")
    crisp = _plain(crisp)
    return trusted(crisp, crisp, crisp)


def _below(a: TFN, b: TFN, or_equal: bool) -> Floats:
    """Pos(a < b): the height at which the rising side of a meets the falling side of b."""
    with np.errstate(invalid="ignore", divide="ignore"):
        overlap = np.subtract(b.high, a.low)
        width = np.subtract(a.mode, a.low) + np.subtract(b.high, b.mode)
        height = np.clip(np.nan_to_num(overlap / width, nan=1.0), 0, 1)
    apart = np.greater_equal(a.low, b.high)
    height = np.where(apart, 0.0, height)
    peaks = np.equal(a.mode, b.mode) & (or_equal | ~apart)
    return np.where(np.less(a.mode, b.mode) | peaks, 1.0, height)
