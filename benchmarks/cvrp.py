"""Capacitated vehicle routing on 20 cases of the X set, in 10 s each, beside PyVRP."""

from argparse import ArgumentParser, Namespace

from .harness import Case, Report
from .harness.cases import rows
from .harness.vehicles import add_race_options, race


def add_arguments(parser: ArgumentParser) -> None:
    add_race_options(parser, "cvrp")


def run(arguments: Namespace, report: Report) -> None:
    cases = [
        Case(
            row["instance"],
            "",
            {"max_rings": "any", "required": range(int(row["nodes"]))},
            float(row["best_known"]),
            path=arguments.folder / f"{row['instance']}.vrp",
        )
        for row in rows("cvrp")
    ]
    ours, theirs = race(cases, arguments, report)
    if arguments.alone:
        report.note("mean gap %", ours)
    else:
        report.target("mean gap %, no greater than PyVRP's", ours, ours <= theirs)
