"""Proofs of the 159 published cases with a hub's failure, in a minute each.

The exit status is 1 if a bound exceeds a published plan's cost, or a plan undercuts a published
bound.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from .exact import prove
from .harness import Report, add_options, select
from .harness.trials import add_proof_limit
from .resilient import cases

_ROUNDING = 0.005  # The published bounds have two decimals.


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, parallel=False)
    add_proof_limit(parser, 60)


def run(arguments: Namespace, report: Report) -> None:
    chosen, limit, proven = select(cases(), arguments, report), arguments.proof_limit, []
    for case in chosen:
        result = prove(replace(case, reference=case.reference + _ROUNDING), limit, report)
        if result.cost < float(case.row["lower"]) - _ROUNDING:
            report.require(f"{case.name}: not below the published bound", result.cost, False)
        if result.status == "optimal":
            proven.append(case)
    published = [case for case in chosen if case.row["optimal"] == "yes"]
    quick = sum(float(case.row["seconds"]) <= limit for case in published)
    report.note(f"proven in {limit:g} s", f"{len(proven)} of {len(chosen)}")
    report.note("of those, open as published", sum(case not in published for case in proven))
    report.note("proven as published", f"{len(published)} in an hour, {quick} in {limit:g} s")
