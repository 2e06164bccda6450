"""Vehicle routing from several depots on Cordeau's 23 cases, in 10 s each, beside PyVRP."""

from argparse import ArgumentParser, Namespace

from .harness import Case, Report
from .harness.cases import rows
from .harness.vehicles import add_race_options, race


def add_arguments(parser: ArgumentParser) -> None:
    add_race_options(parser, "multi_depot")


def run(arguments: Namespace, report: Report) -> None:
    cases = [
        Case(name, "", {}, float(row["best_known"]), path=arguments.folder / f"{name}.txt")
        for row in rows("multi_depot")
        for name in [row["instance"]]
    ]
    ours, _ = race(cases, arguments, report)
    report.target("mean gap %, at most 0.3", ours, ours <= 0.3)
