"""Calvete's 80 cases of 225 to 783 nodes: the time to reach each, within 2.5 s.

The references were the best known in 2013. A run stops there unless --run-on is given.
A ring that beats both the reference and the ring
already kept for its case is written to benchmarks/data/better_rings.csv, which the tests price.
"""

import csv
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean

from .harness import Report, Trial, add_options, cases, run_trials, select, time_limit
from .harness.summaries import all_hit, all_within, by_method, tabulate
from .harness.trials import until_hit

_COLUMNS = ("instance", "alpha", "published", "cost", "ring")


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=1, methods=["hybrid"], time_limit=True)
    parser.add_argument("--run-on", action="store_true", help="use the whole time limit")
    default = cases.DATA / "better_rings.csv"
    parser.add_argument("--rings", type=Path, default=default, help="keep the rings in this file")


def run(arguments: Namespace, report: Report) -> None:
    chosen = select(cases.calvete80(), arguments, report)
    whole = {"time_limit": time_limit(arguments, 2.5)}
    settings = (lambda *_: whole) if arguments.run_on else until_hit(arguments, 2.5)
    batches = run_trials(chosen, settings, arguments, report)
    for method, trials in by_method(tabulate(_keeping(batches, arguments.rings), report)).items():
        # With several seeds, a count is the mean over the seeds and not their best.
        early = sum(trial.seconds_to_hit <= 1 for trial in trials) / arguments.seeds
        report.target(f"{method}: every run matches or beats the reference", *all_hit(trials))
        report.target(f"{method}: within the first second, at least 76", early, early >= 76)
        report.target(f"{method}: none more than 0.1% above", *all_within(trials, 0.1))
        report.note(f"{method}: beaten", sum(trial.gap < 0 for trial in trials) / arguments.seeds)
    published = fmean(float(case.row["bbea_seconds"]) for case in chosen)
    report.note("bbea as published, the best of six on an older machine: mean s a run", published)


def _keeping(batches: Iterable[list[Trial]], path: Path) -> Iterator[list[Trial]]:
    for batch in batches:
        keep_ring(min(batch, key=lambda trial: trial.result.cost), path)
        yield batch


def keep_ring(trial: Trial, path: Path) -> None:
    """Put a trial's ring in the file, in TSPLIB's node numbers, if it is the best for its case."""
    case, result = trial.case, trial.result
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    kept = {f"{row['instance']}/{row['alpha']}": row for row in csv.DictReader(lines)}
    if trial.gap >= 0 or (case.name in kept and float(kept[case.name]["cost"]) <= result.cost):
        return
    ring = " ".join(str(hub + 1) for hub in result.ring)
    values = (case.source, case.variant, f"{case.reference:.0f}", f"{result.cost:.0f}", ring)
    kept[case.name] = dict(zip(_COLUMNS, values, strict=True))
    draft = path.with_suffix(".draft")
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(kept[name] for name in sorted(kept))
    draft.replace(path)
