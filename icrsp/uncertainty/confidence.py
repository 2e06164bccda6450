"""Confidence levels, which make fuzzy costs and radii crisp."""

from dataclasses import dataclass
from typing import ClassVar

from .. import checks
from ..errors import InputError
from .fuzzy import TFN, Values, interpolate


@dataclass(frozen=True)
class Confidence:
    """The levels for routing and opening costs (beta), assignment costs (gamma) and radii (eta)."""

    beta: float = 1.0
    gamma: float = 1.0
    eta: float = 1.0

    approach: ClassVar[str]

    def __post_init__(self) -> None:
        for level in ("beta", "gamma", "eta"):
            object.__setattr__(self, level, checks.number(getattr(self, level), level, 0, 1))

    def __str__(self) -> str:
        return f"{self.approach} (beta {self.beta:g}, gamma {self.gamma:g}, eta {self.eta:g})"

    def routing(self, cost: TFN) -> Values:
        """Return the crisp value of a routing or opening cost."""
        return self._cost(cost, self.beta)

    def assignment(self, cost: TFN) -> Values:
        """Return the crisp value of an assignment cost."""
        return self._cost(cost, self.gamma)

    def radius(self, radius: TFN) -> Values:
        """Return the crisp value of a radius."""
        raise NotImplementedError

    def _cost(self, cost: TFN, level: float) -> Values:
        raise NotImplementedError


class Possibility(Confidence):
    """The optimistic approach, equations 19 and 20 of the paper. Levels are in [0, 1]."""

    approach = "possibility"

    def radius(self, radius: TFN) -> Values:
        """Return high − eta × (high − mode)."""
        return interpolate(radius.mode, radius.high, 1 - self.eta)

    def _cost(self, cost: TFN, level: float) -> Values:
        return interpolate(cost.low, cost.mode, level)


class Necessity(Confidence):
    """The pessimistic approach, equations 25 and 26 of the paper. Levels are in [0, 1]."""

    approach = "necessity"

    def radius(self, radius: TFN) -> Values:
        """Return mode − eta × (mode − low)."""
        return interpolate(radius.low, radius.mode, 1 - self.eta)

    def _cost(self, cost: TFN, level: float) -> Values:
        return interpolate(cost.mode, cost.high, level)


APPROACHES: dict[str, type[Confidence]] = {"possibility": Possibility, "necessity": Necessity}
_MODES = Possibility(1, 1, 1)


def or_modes(confidence: Confidence | None) -> Confidence:
    """Check a caller's confidence. None stands for the one that picks every mode."""
    if confidence is None:
        return _MODES
    if not isinstance(confidence, Possibility | Necessity):
        raise InputError(
            f"confidence must be Possibility(...), Necessity(...) or None, not {confidence!r:.60}"
        )
    return confidence
