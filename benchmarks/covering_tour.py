"""The 48 multi-vehicle covering tours on kroA100: each run stops at the optimum, or after 1 s."""

from argparse import ArgumentParser, Namespace
from statistics import median

from .harness import Case, Report, add_options, run_trials, select
from .harness.cases import rows
from .harness.options import add_folder
from .harness.summaries import all_hit, tabulate
from .harness.trials import until_hit


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=5, time_limit=True)
    add_folder(parser, "covering_tour")


def run(arguments: Namespace, report: Report) -> None:
    cases = [
        Case(
            row["instance"],
            row["slack"] or "any",
            {"max_ring_cost": float(row["max_length"] or "inf")},
            float(row["optimum"]),
            proven=True,
            path=arguments.folder / f"{row['instance']}-250.ctp",
        )
        for row in rows("covering_tour")
    ]
    chosen, settings = select(cases, arguments, report), until_hit(arguments, 1)
    trials = tabulate(run_trials(chosen, settings, arguments, report, methods=["hybrid"]), report)
    report.target("every run reaches the optimum", *all_hit(trials))
    report.note("median s to the optimum", median(trial.seconds_to_hit for trial in trials))
    report.note("most s to the optimum", max(trial.seconds_to_hit for trial in trials))
