"""The 159 published cases with a hub's failure: one run of 2 s each, with no target.

A plan that beats both the published value and the plan already kept for its case is written to
benchmarks/data/better_resilient.jsonl, which the tests price.
"""

import json
import math
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import fmean, median
from typing import Any

import icrsp

from .harness import Case, Report, Trial, add_options, run_trials, select, time_limit
from .harness.cases import DATA, rows
from .harness.summaries import all_hit, by_method, tabulate

_ROUNDING = 0.005  # The published bounds have two decimals.


def cases() -> list[Case]:
    """Return the cases, named instance/α/failures. Each reference is the published upper bound.

    None counts as proven, since the published proofs allow a gap: see `lower` in the case's row.
    """
    found = []
    for row in rows("resilient"):
        options: dict[str, Any] = {"alpha": int(row["alpha"]), "min_ring_size": 4}
        options["failure_weight"] = int(row["failures"]) / 100
        if row["instance"] == "gr96":  # Its degrees were taken as plane coordinates.
            options["metric"] = "EUC_2D"
        variant = f"{row['alpha']}/{row['failures']}"
        found.append(Case(row["instance"], variant, options, float(row["upper"]), row=row))
    return found


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=1, methods=["hybrid"], time_limit=True)
    folder = os.environ.get("ICRSP_BENCHMARKS")
    parser.add_argument(
        "--published",
        type=Path,
        default=folder and Path(folder, "resilient"),
        metavar="FOLDER",
        help="also price the published plans.jsonl in it (default: $ICRSP_BENCHMARKS/resilient)",
    )
    default = DATA / "better_resilient.jsonl"
    parser.add_argument("--plans", type=Path, default=default, help="keep the plans in this file")


def run(arguments: Namespace, report: Report) -> None:
    chosen, limit = select(cases(), arguments, report), time_limit(arguments, 2)
    if arguments.published:
        _price_published(chosen, read_plans(arguments.published / "plans.jsonl"), report)
    batches = run_trials(chosen, lambda *_: {"time_limit": limit}, arguments, report)
    for method, trials in by_method(tabulate(_keeping(batches, arguments.plans), report)).items():
        beaten = sum(map(_beats, trials)) / arguments.seeds
        below = sum(t.result.cost < float(t.case.row["lower"]) - _ROUNDING for t in trials)
        report.target(f"{method}: every upper bound matched or beaten", *all_hit(trials))
        report.target(f"{method}: beaten, at least 10", beaten, beaten >= 10)
        report.require(f"{method}: none below its lower bound", below, not below)
        report.note(f"{method}: median s to the bound", median(t.seconds_to_hit for t in trials))
        report.note(f"{method}: most s to the bound", max(t.seconds_to_hit for t in trials))
    report.note("as published: mean s a run", fmean(float(case.row["seconds"]) for case in chosen))


def read_plans(path: Path) -> dict[str, dict[str, Any]]:
    """Return the plans of a file, which has one on each line, by the names of their cases."""
    plans = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return {"{instance}/{alpha}/{failures}".format(**plan): plan for plan in plans}


def keep_plan(trial: Trial, path: Path) -> None:
    """Put a trial's plan in the file if it is the best for its case."""
    case, result, kept = trial.case, trial.result, read_plans(path) if path.exists() else {}
    cost = round(result.cost, 2)
    if not _beats(trial) or (case.name in kept and kept[case.name]["cost"] <= cost):
        return
    plan: dict[str, Any] = {"instance": case.source}
    plan |= {key: int(case.row[key]) for key in ("alpha", "failures")}
    kept[case.name] = plan | {"cost": cost, "rings": result.rings, "assignment": result.assignment}
    lines = (json.dumps(kept[name], separators=(",", ":")) + "\n" for name in sorted(kept))
    draft = path.with_suffix(".draft")
    draft.write_text("".join(lines), encoding="utf-8")
    draft.replace(path)


def _beats(trial: Trial) -> bool:
    return trial.result.cost < trial.case.reference - _ROUNDING


def _keeping(batches: Iterable[list[Trial]], path: Path) -> Iterator[list[Trial]]:
    for batch in batches:
        keep_plan(min(batch, key=lambda trial: trial.result.cost), path)
        yield batch


def _price_published(chosen: list[Case], plans: dict[str, dict[str, Any]], report: Report) -> None:
    right = 0
    for case in chosen:
        given = plans[case.name]
        plan = icrsp.evaluate(case.load(), given["rings"], assignment=given["assignment"])
        right += plan.feasible and math.isclose(plan.cost, case.reference, abs_tol=_ROUNDING)
    measured = f"{right} of {len(chosen)}"
    report.require("each published plan prices to its upper bound", measured, right == len(chosen))
