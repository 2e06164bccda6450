"""The 112 cases of school buses with a choice of stops, in max(1, stops / 10) s each.

The runs have no target. A plan that beats both the published value and the plan already kept for
its case is written to benchmarks/data/better_school_bus.jsonl, which the tests price.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import fmean

from icrsp import Instance

from .harness import Case, Report, add_options, run_trials, select, time_limit
from .harness.cases import DATA, rows
from .harness.kept import keeping
from .harness.options import add_folder
from .harness.summaries import all_hit, tabulate

_ROUNDING = 0.005  # The published values have two decimals.


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=1, time_limit=True)
    add_folder(parser, "school_bus")
    default = DATA / "better_school_bus.jsonl"
    parser.add_argument("--plans", type=Path, default=default, help="keep the plans in this file")


def run(arguments: Namespace, report: Report) -> None:
    def settings(case: Case, _: Instance) -> dict[str, float]:
        return {"time_limit": time_limit(arguments, max(1, int(case.row["stops"]) / 10))}

    cases = [
        Case(
            row["instance"],
            "",
            {},
            float(row["best_known"]),
            proven=row["optimal"] == "yes",
            row=row,
            path=arguments.folder / f"{row['instance']}.xpress",
            rounding=_ROUNDING,
        )
        for row in rows("school_bus")
    ]
    chosen = select(cases, arguments, report)
    batches = run_trials(chosen, settings, arguments, report, methods=["hybrid"])
    trials = tabulate(keeping(batches, arguments.plans), report)
    share, gap = fmean(trial.hit for trial in trials), fmean(trial.gap for trial in trials)
    report.target("matched or beaten, 104 in 112", all_hit(trials)[0], share >= 104 / 112)
    report.target("mean gap %, below 0", gap, gap < 0)
    report.note("beaten", sum(trial.gap < 0 for trial in trials) / arguments.seeds)
    below = [t.case.name for t in trials if t.result.cost < float(t.case.row["lower"] or 0) - 0.01]
    report.require("none below its lower bound", ", ".join(below) or "none", not below)
