"""The 32 cases of the paper's Table 1, by each method with its default settings.

The reference is the cost that BBEA published, which is optimal. The first table's runs do not know
it and stop by their own rule. So do those of the second, by MGA exactly as the paper wrote it. The
third gives the reference to the hybrid as a target. The exit status is 1 if a method's best seed
misses a reference in the first table, or any run undercuts one.
"""

from argparse import ArgumentParser, Namespace
from statistics import fmean, median

from icrsp import MGAParameters

from .harness import Report, add_options, cases, run_trials, select
from .harness.cases import Case
from .harness.summaries import by_method, tabulate

_MEAN_SECONDS = {"hybrid": 0.25, "mga": 0.3}


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=25, methods=["hybrid", "mga"])


def run(arguments: Namespace, report: Report) -> None:
    chosen = select(cases.table1(), arguments, report)
    unaided = tabulate(run_trials(chosen, lambda *_: {}, arguments, report), report)
    for method, trials in by_method(unaided).items():
        reached = len({trial.case for trial in trials if trial.hit})
        what = f"{method}: the best seed reaches every reference"
        report.require(what, f"{reached} of {len(chosen)}", reached == len(chosen))
        rate = 100 * fmean(trial.hit for trial in trials)
        if method == "hybrid":
            report.target("hybrid: hit rate, at least 99%", rate, rate >= 99)
        else:
            report.note(f"{method}: hit rate, %", rate)
        seconds = fmean(trial.result.seconds for trial in trials)
        if limit := _MEAN_SECONDS.get(method):
            report.target(f"{method}: mean s to stop, at most {limit}", seconds, seconds <= limit)
        else:
            report.note(f"{method}: mean s to stop", seconds)
    for method in ("mga", "bbea"):
        published = fmean(float(case.row[f"{method}_seconds"]) for case in chosen)
        report.note(f"{method} as published, on an older machine: mean s to stop", published)

    if "mga" in arguments.methods:
        _run_literal(chosen, arguments, report)
    if "hybrid" in arguments.methods:
        print("\nwith the reference as the target")
        batches = run_trials(
            chosen,
            lambda case, _: {"target": case.reference},
            arguments,
            report,
            methods=["hybrid"],
            table="target-runs",
        )
        aided = tabulate(batches, report, table="target")
        to_hit = 1000 * median(trial.seconds_to_hit for trial in aided)
        report.target("hybrid with a target: median ms to hit, at most 2", to_hit, to_hit <= 2)
        to_return = 1000 * median(trial.result.seconds for trial in aided)
        report.note("hybrid with a target: median ms for the whole call", to_return)


def _run_literal(chosen: list[Case], arguments: Namespace, report: Report) -> None:
    print("\nMGA with literal=True")
    as_written = {"parameters": MGAParameters(literal=True)}
    batches = run_trials(
        chosen, lambda *_: as_written, arguments, report, methods=["mga"], table="literal-runs"
    )
    trials = tabulate(batches, report, table="literal")
    reached = len({trial.case for trial in trials if trial.hit})
    report.note("literal mga: references reached by the best seed", f"{reached} of {len(chosen)}")
    report.note("literal mga: hit rate, %", 100 * fmean(trial.hit for trial in trials))
    report.note("literal mga: mean gap, %", fmean(trial.gap for trial in trials))
    report.note("literal mga: mean s to stop", fmean(trial.result.seconds for trial in trials))
