"""Proofs by the exact method: Table 1, the covering cases and Calvete's 124.

Each case gets 60 s, which include the hybrid's start. A case that Calvete lists as unproven gets
ten minutes more if it is still open. The exit status is 1 if a bound exceeds a published cost, or
a plan undercuts a proven one.
"""

import math
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

import icrsp
from icrsp import Result

from .harness import Case, Report, Trial, add_options, cases, select
from .harness.trials import add_proof_limit, completed


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, parallel=False)
    add_proof_limit(parser, 60)
    text = "for a case that Calvete lists as unproven (default: 600)"
    parser.add_argument("--long-limit", type=float, default=600, metavar="S", help=text)


def run(arguments: Namespace, report: Report) -> None:
    covering, calvete = [*cases.fuzzy100(), *cases.covering_ring_star()], cases.calvete124()
    chosen = select([*covering, *calvete], arguments, report)
    results = {case.name: prove(case, arguments.proof_limit, report) for case in chosen}

    def seconds(group: Sequence[Case]) -> tuple[list[float], int]:
        """Return the times of the proofs in a group, and how many of its cases were run."""
        ran = [results[case.name] for case in group if case.name in results]
        return [result.seconds for result in ran if result.status == "optimal"], len(ran)

    times, count = seconds(cases.table1())
    if count:
        measured = f"{len(times)} of {count} in {sum(times):.1f} s"
        met = len(times) == count and sum(times) <= 100
        report.target("Table 1: all proven in at most 100 s in all", measured, met)
    times, count = seconds(covering)
    if count:
        measured = f"{len(times)} of {count}, the slowest in {max(times, default=0):.2f} s"
        met = len(times) == count and max(times) <= 5
        report.target("fuzzy and covering cases: each proven in at most 5 s", measured, met)
    times, count = seconds(calvete)
    if count:
        quick = sum(each <= 60 for each in times)
        measured = f"{quick} of {count}, in {sum(times):.0f} s together"
        report.target("Calvete's 124: each proven within 60 s", measured, quick == count)

    for case in (case for case in chosen if not case.proven):
        result = results[case.name]
        if result.status != "optimal" and arguments.long_limit > arguments.proof_limit:
            result = prove(case, arguments.long_limit, report, table="long")
        outcome = f"cost {result.cost:.10g}, bound {result.lower_bound:.10g}"
        report.note(
            f"{case.name}, unproven in Calvete 2013",
            f"{outcome}, {result.status} after {result.seconds:.1f} s",
        )


def prove(case: Case, limit: float, report: Report, table: str = "") -> Result:
    """Run the exact method on a case, print its row, and check it against the reference."""
    instance, started = case.load(), time.process_time()
    result = completed(icrsp.solve(instance, case.confidence, method="exact", time_limit=limit))
    row = {
        "case": case.name,
        "reference": case.reference,
        "cost": result.cost,
        "lower bound": result.lower_bound,
        "gap %": math.nan if result.gap is None else 100 * result.gap,
        "nodes": result.iterations,
        "seconds": result.seconds,
        "CPU seconds": time.process_time() - started,
        "status": result.status,
    }
    report.row(row, table=table)
    if (result.lower_bound or 0) > case.reference * (1 + 1e-9):
        report.require(f"{case.name}: no bound above the reference", result.lower_bound, False)
    if case.proven and Trial(case, result).gap < 0:
        report.require(f"{case.name}: not below the proven optimum", result.cost, False)
    return result
