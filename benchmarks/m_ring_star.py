"""The capacitated m-ring star: the hybrid in 1 s against the exact method in a minute.

The points are the first 26 or 51 of eil51, or the first 76 or 101 of eil101. The first is the
depot, the next 25%, 50%, 75% or 100% are customers with a demand of 1, and the rest are candidate
sites. There are exactly m rings, each with room for ⌈customers / 0.9 m⌉. In class A a link or a
spoke costs its rounded length. In class B a link costs 7 times that, and a spoke 3 times. A case
is named points/class/m/percentage.

The exit status is 1 if the hybrid's plan costs less than the exact method's bound.
"""

import itertools
import math
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from statistics import fmean

import icrsp
from icrsp import Instance

from .harness import Case, Report, add_options, select, time_limit, tsplib
from .harness.trials import add_proof_limit, completed

_WEIGHTS = {"A": (1, 1), "B": (7, 3)}
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class _FirstPoints(Case):
    @property
    def name(self) -> str:
        return self.variant

    def load(self) -> Instance:
        points = icrsp.read(tsplib.find(self.source)).coordinates
        assert points is not None
        size = int(self.row["points"])
        return Instance.from_coordinates(points[:size], metric="EUC_2D", **self.options)


def cases() -> list[Case]:
    """Return the 96 cases."""
    found: list[Case] = []
    for n, kind, m, share in itertools.product(
        (26, 51, 76, 101), "AB", (3, 4, 5), (25, 50, 75, 100)
    ):
        customers = (n - 1) * share // 100
        options = {
            "routing_weight": _WEIGHTS[kind][0],
            "assignment_weight": _WEIGHTS[kind][1],
            "optional": range(1 + customers, n),
            "ring_capacity": -(-10 * customers // (9 * m)),
            "min_rings": m,
            "max_rings": m,
        }
        source, name = "eil51" if n <= 51 else "eil101", f"{n}/{kind}/{m}/{share}"
        found.append(_FirstPoints(source, name, options, row={"points": str(n)}))
    return found


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, time_limit=True, parallel=False)
    add_proof_limit(parser, 60)


def run(arguments: Namespace, report: Report) -> None:
    limit, matches, gaps = time_limit(arguments, 1), [], []
    for case in select(cases(), arguments, report):
        hybrid = completed(icrsp.solve(case.load(), time_limit=limit))
        exact = completed(
            icrsp.solve(case.load(), method="exact", time_limit=arguments.proof_limit)
        )
        bound = exact.lower_bound or 0.0
        gap = 100 * (1 - bound / hybrid.cost) if hybrid.feasible else math.inf
        row = {"case": case.name, "hybrid": hybrid.cost, "exact": exact.cost, "lower bound": bound}
        row |= {"gap %": gap, "nodes": exact.iterations, "seconds": exact.seconds}
        report.row(row | {"status": exact.status})
        if gap < -_TOLERANCE:
            report.require(f"{case.name}: not below the bound", hybrid.cost, False)
        if exact.status == "optimal":
            matches.append(gap <= _TOLERANCE)
        else:
            gaps.append(gap)

    what = f"proven in {arguments.proof_limit:g} s"
    report.note(what, f"{len(matches)} of {len(matches) + len(gaps)}")
    measured = f"{sum(matches)} of {len(matches)}"
    report.target(f"the hybrid in {limit:g} s equals every proven optimum", measured, all(matches))
    if gaps:
        measured = f"mean {fmean(gaps):.2f}%, most {max(gaps):.2f}%"
        report.note("the hybrid's gap to the bound on the rest", measured)
