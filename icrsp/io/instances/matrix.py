"""A matrix as a file gives it, whatever its layout."""

from dataclasses import dataclass

import numpy as np

from ... import checks
from ...checks import Floats
from ..text.file import File

MAX_PAIRS = checks.MAX_MATRIX_NODES**2
NO_ROUTE = "; write inf, or leave the cell empty, where there is no route"
_LARGEST_INTEGERS = [2.0**bits - 1 for bits in (15, 16, 31, 32, 53, 63, 64)]


@dataclass(frozen=True)
class Matrix:
    """The parts of an amount, in a file's own order. NaN marks a pair that is not given.

    Attributes
    ----------
    rows, columns
        Each label, and where it first appears.
    sided
        Whether the rows are other nodes than the columns, as clients are than sites.
    complete
        Whether every node must be among the labels.
    """

    file: File
    parts: dict[str, Floats]
    rows: dict[str, str] | None
    columns: dict[str, str] | None
    sided: bool = False
    complete: bool = True
    unit: str | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and of columns."""
        return next(iter(self.parts.values())).shape

    def transposed(self) -> "Matrix":
        """Return it with rows and columns exchanged."""
        parts = {name: part.T for name, part in self.parts.items()}
        return Matrix(self.file, parts, self.columns, self.rows, True, self.complete, self.unit)


def may_be_sided(file: File, wanted: str) -> bool:
    """Whether a table of clients × sites could be used, as the ring's lengths are elsewhere."""
    elsewhere = file.gives("sites", "network") or ring_is_free(file)
    return wanted in ("assignment_cost", "distance") or (wanted == "routing_cost" and elsewhere)


def ring_is_free(file: File) -> bool:
    """Whether the caller gives the ring a weight of 0."""
    weights = map(file.given.get, ("routing_weight", "alpha"))
    return any(isinstance(weight, int | float) and not weight for weight in weights)


def warn_of_placeholder(file: File, values: Floats) -> None:
    """Report a highest value, such as 99999, that routers and people write for "no route"."""

    def highest_below(bound: float) -> float:
        runs = np.array_split(values, 1 + values.size // 65_536)
        return max(float(run.max(initial=0, where=run < bound)) for run in runs)

    top = highest_below(np.inf)
    digits = f"{top:.0f}"
    round_one = top >= 999 and (set(digits) == {"9"} or (top > 1e4 and digits.rstrip("0") == "1"))
    if (top in _LARGEST_INTEGERS or top > 1e15 or round_one) and 0 < 10 * highest_below(top) <= top:
        file.warn(
            f"{top:.19g} looks like a placeholder for no route, but is taken as a cost{NO_ROUTE}"
        )
