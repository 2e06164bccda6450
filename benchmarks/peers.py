"""The hybrid beside OR-Tools CP-SAT and our MGA and BBEA, in one run on one machine.

It measures the time to the optimum on Table 1. Our methods have their default settings and one
thread. CP-SAT has a circuit model and one run a case, and building it is not timed. A run that
has not reached the optimum by the cap counts as the cap, so a figure marked > is a lower bound.

It needs the extra icrsp[peers]. `python -m benchmarks curves` draws the result.
"""

import math
import sys
from argparse import ArgumentParser, Namespace
from statistics import median

import numpy as np

import icrsp
from icrsp.uncertainty.confidence import MODES

from .harness import Case, Report, add_options, cases, run_trials, select, time_limit
from .harness.options import positive
from .harness.report import cell
from .harness.trials import until_hit
from .solvers import ask

_CAP_SECONDS = 10
_CPSAT = "CP-SAT"


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=5, methods=["hybrid", "mga", "bbea"], time_limit=True, parallel=False)
    add = parser.add_argument
    add("--python", default=sys.executable, help="an interpreter that has ortools")
    # With fewer than 8, CP-SAT leaves out some of its searches and is slower, even on one core.
    add("--cpsat-workers", type=positive, default=8, metavar="N", help="its threads (default: 8)")


def run(arguments: Namespace, report: Report) -> None:
    chosen = select(cases.table1(), arguments, report)
    cap = time_limit(arguments, _CAP_SECONDS)
    methods = list(dict.fromkeys(["hybrid", *arguments.methods]))
    times: dict[str, list[float]] = {solver: [] for solver in (*methods, _CPSAT)}
    for case in chosen:
        seconds, gap = _cpsat(case, cap, arguments)
        batches = run_trials([case], until_hit(arguments, cap), arguments, report, methods=methods)
        runs = [*([trial.seconds_to_hit for trial in batch] for batch in batches), [seconds]]
        row = {"case": case.name}
        for solver, each in zip(times, runs, strict=True):
            times[solver] += each
            row[f"{solver} ms"] = _censored(each, cap, 1000)
            for one in each:
                point = {"case": case.name, "solver": solver, "seconds": one, "cap": cap}
                report.save(point, table="times")
        report.row(row | {"CP-SAT gap %": gap})

    for solver, each in times.items():
        reached = f"{sum(map(math.isfinite, each))} of {len(each)} runs reach it"
        report.note(
            f"{solver}: median ms to the optimum", f"{_censored(each, cap, 1000)}; {reached}"
        )
    ours = median(times.pop("hybrid"))
    for solver, each in times.items():
        ratio = _censored(each, cap, 1 / ours)
        if solver == _CPSAT:
            met = median(np.minimum(each, cap)) / ours >= 1000
            report.target(f"{solver} / hybrid, at least 1,000", ratio, met)
        else:
            report.note(f"{solver} / hybrid", ratio)


def _censored(seconds: list[float], cap: float, scale: float) -> str:
    """Format a scaled median, marked as a lower bound if it rests on a run that never arrived."""
    mark = ">" if math.isinf(median(seconds)) else ""
    return mark + cell(scale * median(min(one, cap) for one in seconds))


def _cpsat(case: Case, cap: float, arguments: Namespace) -> tuple[float, float]:
    """Return CP-SAT's time to the optimum, and its ring's gap in per cent as we price it."""
    instance = case.load()
    answer = ask(
        arguments.python,
        "cpsat",
        routing=MODES.routing(instance.routing_cost).astype(int).tolist(),
        assignment=MODES.assignment(instance.assignment_cost).astype(int).tolist(),
        target=case.reference,
        cap=cap,
        workers=arguments.cpsat_workers,
    )
    cost = icrsp.evaluate(instance, answer["ring"]).cost if answer["ring"] else math.inf
    return answer["seconds"] or math.inf, 100 * (cost / case.reference - 1)
