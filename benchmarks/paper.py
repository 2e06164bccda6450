"""The grids of the paper's Tables 2, 3 and 4, by each method beside the proven optimum.

The paper's random instance was not published, so these run on icrsp.generate(100, seed=1), and the
costs are not the paper's. Cases are named as in table3/necessity/0.8/0.9/0.7, by beta, gamma and
eta. The exit status is 1 if a cost undercuts a proven bound, or a sweep's cost falls as a level
rises.
"""

import itertools
import math
import operator
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from statistics import fmean

import icrsp
from icrsp import TFN, Instance, Result
from icrsp.uncertainty.confidence import APPROACHES, BOTH_SIDES, Confidence

from .harness import Report, add_options, open_executor
from .harness.options import positive

_TABLE3_SECONDS = {"hybrid": 20, "exact": 120}
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Grid:
    """One of the paper's tables. Its required nodes count from 1."""

    levels: tuple[float, ...]
    etas: tuple[float, ...]
    radii: tuple[float, ...] | None = None
    required: tuple[int, ...] = ()

    def confidences(self) -> list[Confidence]:
        triples = list(itertools.product(self.levels, self.levels, self.etas))
        return [APPROACHES[name](*triple) for name in BOTH_SIDES for triple in triples]


GRIDS = {
    "table2": Grid((0.6, 0.7, 0.8, 0.9, 0.95), (1,), radii=(math.inf, 70)),
    "table3": Grid((0.8, 0.9, 0.95), (0.7, 0.8, 0.9, 0.95)),
    "table4": Grid((0.8, 0.9, 0.95), (0.95,), required=(4, 21, 44, 67, 82, 91)),
}


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, methods=["mga", "bbea", "hybrid", "exact"])
    add = parser.add_argument
    add("--nodes", type=positive, default=100, metavar="N", help="the instance's size (N = 100)")
    add("--separately", action="store_true", help="solve each cell on its own, as the paper does")


def run(arguments: Namespace, report: Report) -> None:
    patterns = arguments.cases or ["*"]

    def matches(table: str, levels: Confidence, pattern: str) -> bool:
        name = f"{table}/{levels.approach}/{levels.beta:g}/{levels.gamma:g}/{levels.eta:g}"
        return fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern}/*")

    for pattern in patterns:
        if not any(matches(t, c, pattern) for t, grid in GRIDS.items() for c in grid.confidences()):
            raise icrsp.InputError(f"no case matches {pattern!r}: try table3/necessity/0.8")
    with open_executor(arguments) as executor:
        for table, grid in GRIDS.items():
            chosen = [c for c in grid.confidences() if any(matches(table, c, p) for p in patterns)]
            if chosen:
                _run_table(table, chosen, arguments, executor, report)


def _run_table(
    table: str,
    confidences: list[Confidence],
    arguments: Namespace,
    executor: Executor | None,
    report: Report,
) -> None:
    grid, n = GRIDS[table], arguments.nodes
    required = [node - 1 for node in grid.required if node <= n]
    instance = icrsp.generate(n, seed=1, radius=TFN(65, 70, 76), required=required)
    cells = list(itertools.product(grid.radii or [math.nan], confidences))
    results, seconds = {}, {}
    print(f"\n{table}: {len(cells)} cells")
    for method in arguments.methods:
        started = time.perf_counter()
        if arguments.separately:
            results[method] = _separately(instance, cells, method, executor)
        else:
            options = {"radii": grid.radii, "method": method, "executor": executor}
            results[method] = list(icrsp.sweep(instance, confidences, **options))
        seconds[method] = time.perf_counter() - started
        if any(result.status == "interrupted" for result in results[method]):
            raise KeyboardInterrupt

    for place, (radius, levels) in enumerate(cells):
        row = {"approach": levels.approach, "beta": levels.beta, "gamma": levels.gamma}
        row |= {"radius": radius} if grid.radii else {"eta": levels.eta}
        costs = {method: f"{found[place].cost:.2f}" for method, found in results.items()}
        report.row(row | costs, table=table)

    targets = table == "table3" and n == 100 and len(cells) == 72 and not arguments.separately
    for method, found in results.items():
        what = f"{table}, {method}"
        if targets and (limit := _TABLE3_SECONDS.get(method)):
            report.target(f"{what}: s, at most {limit}", seconds[method], seconds[method] <= limit)
        else:
            report.note(f"{what}: s", seconds[method])
        falls = count_falls(cells, [result.cost for result in found])
        if arguments.separately:
            report.note(f"{what}: pairs of cells where the cost falls", falls)
        else:
            report.require(f"{what}: pairs of cells where the cost falls, none", falls, not falls)
        if method == "exact":
            proven = sum(result.status == "optimal" for result in found)
            report.require(f"{what}: proven", f"{proven} of {len(cells)}", proven == len(cells))
        elif "exact" in results:
            _report_gaps(what, found, results["exact"], targets and method == "hybrid", report)


def _report_gaps(
    what: str, found: list[Result], optima: list[Result], target: bool, report: Report
) -> None:
    gaps = [100 * (a.cost / b.cost - 1) for a, b in zip(found, optima, strict=True)]
    if min(gaps) < -100 * _ROUNDING:
        report.require(f"{what}: never below the optimum, least gap, %", min(gaps), False)
    hits = sum(gap <= 100 * _ROUNDING for gap in gaps)
    report.note(f"{what}: optimal cells", f"{hits} of {len(gaps)}")
    report.note(f"{what}: mean gap, %", fmean(gaps))
    if target:
        report.target(f"{what}: worst gap, at most 0.05%", max(gaps), max(gaps) <= 0.05)
    else:
        report.note(f"{what}: worst gap, %", max(gaps))


def count_falls(cells: Sequence[tuple[float, Confidence]], costs: Sequence[float]) -> int:
    """Count the pairs in which the cell that asks for more, in every respect, costs less."""

    def demands(radius: float, levels: Confidence) -> list[float]:
        step = list(APPROACHES).index(levels.approach)  # Necessity begins where possibility ends.
        return [-radius, levels.beta + step, levels.gamma + step, levels.eta + step]

    points = [(demands(*cell), cost) for cell, cost in zip(cells, costs, strict=True)]
    return sum(
        cost > other_cost * (1 + _ROUNDING) and not any(map(operator.gt, a, b))
        for (a, cost), (b, other_cost) in itertools.permutations(points, 2)
    )


def _separately(
    instance: Instance,
    cells: Sequence[tuple[float, Confidence]],
    method: str,
    executor: Executor | None,
) -> list[Result]:
    variants = [instance if math.isnan(r) else instance.replace(radius=r) for r, _ in cells]
    solved = (executor.map if executor else map)(
        partial(icrsp.solve, method=method), variants, [levels for _, levels in cells]
    )
    results = []
    for result in solved:
        if result.status == "interrupted":
            raise KeyboardInterrupt
        results.append(result)
    return results
