"""The cases: instances, with the reference values of `benchmarks/data`."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import icrsp
from icrsp import TFN, Instance
from icrsp.uncertainty.confidence import APPROACHES, Confidence

from . import tsplib

DATA = Path(__file__).parent.parent / "data"
FUZZY100 = "fuzzy100"
_UP_TO_200_NODES = 124
_ASYMMETRIC_SIZES = {
    "br17": 17,
    "ftv33": 34,
    "ry48p": 48,
    "ft53": 53,
    "ft70": 70,
    "ftv70": 71,
    "kro124p": 100,
    "ftv170": 171,
}


@dataclass(frozen=True, eq=False)
class Case:
    """A problem and the cost to measure against.

    Attributes
    ----------
    source
        The name of a TSPLIB instance, or `FUZZY100`.
    variant
        What tells this case from others on the same source.
    options
        Keywords for the instance.
    reference
        The published or best known cost; NaN if there is none.
    proven
        Whether `reference` is optimal, so that a lower cost is a bug.
    row
        The case's row in its reference file.
    path
        The instance's file, if it is none of TSPLIB's.
    rounding
        How far a cost may be from `reference` and still match it, as that was printed rounded.
    """

    source: str
    variant: str
    options: dict[str, Any]
    reference: float = np.nan
    proven: bool = False
    confidence: Confidence | None = None
    row: dict[str, str] = field(default_factory=dict)
    path: Path | None = None
    rounding: float = 0.0

    @property
    def name(self) -> str:
        """The name in tables and for ``--cases``, such as ``eil51/7``."""
        return f"{self.source}/{self.variant}" if self.variant else self.source

    def load(self) -> Instance:
        """Read the instance."""
        if self.source == FUZZY100:
            return fuzzy100_instance(**self.options)
        return icrsp.read(self.path or tsplib.find(self.source), **self.options)


def rows(name: str) -> list[dict[str, str]]:
    """Return the rows of a reference file."""
    with (DATA / f"{name}.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def fuzzy100_instance(**options: Any) -> Instance:
    """Return our instance of the paper's own kind."""
    low, mode, high, distance = (
        np.loadtxt(DATA / FUZZY100 / f"{part}.csv", delimiter=",")
        for part in ("cost_low", "cost_mode", "cost_high", "distance")
    )
    return Instance(TFN(low, mode, high), distance=distance, **options)


def ring_star() -> list[Case]:
    """Return the 204 cases of Calvete and others (2013)."""
    return [_at_alpha(row, "published", row["optimal"] == "yes") for row in rows("ring_star")]


def table1() -> list[Case]:
    """Return the 32 cases of the paper's Table 1."""
    return [case for case in ring_star() if case.row["mga_seconds"]]


def calvete124() -> list[Case]:
    """Return Calvete's cases of up to 200 nodes."""
    return ring_star()[:_UP_TO_200_NODES]


def calvete80() -> list[Case]:
    """Return Calvete's cases of 225 to 783 nodes."""
    return ring_star()[_UP_TO_200_NODES:]


def large() -> list[Case]:
    """Return the cases of 1,002 and 2,392 nodes."""
    return [_at_alpha(row, "upper_bound", False) for row in rows("large")]


def covering_ring_star() -> list[Case]:
    """Return the cases with a crisp radius."""
    cases = []
    for row in rows("covering_ring_star"):
        required = _nodes(row["required"])
        options = {"alpha": int(row["alpha"]), "radius": float(row["radius"]), "required": required}
        variant = f"r{row['radius']}" + ("/required" if required else "")
        cases.append(Case(row["instance"], variant, options, float(row["optimum"]), True, row=row))
    return cases


def fuzzy100() -> list[Case]:
    """Return the fuzzy instance at five confidences."""
    cases = []
    for number, row in enumerate(rows(FUZZY100), 1):
        approach = APPROACHES[row["approach"]]
        confidence = approach(*(float(row[level] or 1) for level in ("beta", "gamma", "eta")))
        radius = TFN(*map(float, row["radius"].split())) if row["radius"] else None
        options = {"radius": radius, "required": _nodes(row["required"])}
        optimum = float(row["optimum"])
        cases.append(Case(FUZZY100, str(number), options, optimum, True, confidence, row))
    return cases


def covering_salesman() -> list[Case]:
    """Return the 48 cases without a depot or an assignment cost."""
    return [
        Case(
            row["instance"],
            row["neighbours"],
            {"depot": None, "assignment_weight": 0, "cover_nearest": int(row["neighbours"])},
            float(row["published"]),
            row=row,
        )
        for row in rows("covering_salesman")
    ]


def asymmetric() -> list[Case]:
    """Return the asymmetric tours: every node is required, and a link costs its length."""
    return [
        Case(source, "", {"required": range(n)}, tour_optimum(source), True)
        for source, n in _ASYMMETRIC_SIZES.items()
    ]


def tour_optimum(source: str) -> float:
    """Return the length of a TSPLIB instance's optimal tour."""
    return next(float(row["optimum"]) for row in rows("tsp") if row["instance"] == source)


def as_tour(source: str) -> Case:
    """Return the case at α = 3, where a tour of all nodes is optimal but for TSPLIB's rounding."""
    return Case(source, "3", {"alpha": 3}, 3 * tour_optimum(source))


def _at_alpha(row: dict[str, str], column: str, proven: bool) -> Case:
    options = {"alpha": int(row["alpha"])}
    return Case(row["instance"], row["alpha"], options, float(row[column]), proven, row=row)


def _nodes(text: str) -> list[int]:
    return [int(number) - 1 for number in text.split()]
