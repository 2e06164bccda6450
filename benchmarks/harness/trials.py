"""Solve cases with many seeds, here or on an executor."""

import copy
import functools
import itertools
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import icrsp
from icrsp import Instance, Result

from .cases import Case
from .options import open_executor, time_limit
from .report import Report

# The keywords of `solve` for a case and its instance.
Settings: TypeAlias = Callable[[Case, Instance], Mapping[str, Any]]

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Trial:
    """One run on one case."""

    case: Case
    result: Result

    @property
    def gap(self) -> float:
        """The cost above the reference, in per cent; exactly 0 for a match."""
        share = self.result.cost / self.case.reference - 1
        matches = abs(share) <= _TOLERANCE + self.case.rounding / self.case.reference
        return 0.0 if matches else 100 * share

    @property
    def hit(self) -> bool:
        """Whether the reference was matched or beaten."""
        return self.gap <= 0

    @property
    def seconds_to_hit(self) -> float:
        """The time from entering `solve` to first reaching the reference; inf for never."""
        goal = self.case.reference * (1 + _TOLERANCE) + self.case.rounding
        return next((seconds for seconds, cost in self.result.history if cost <= goal), math.inf)


def until_hit(arguments: Namespace, seconds: float) -> Settings:
    """Stop a run at the reference, or after some seconds."""
    limit = time_limit(arguments, seconds)
    return lambda case, _: {"target": case.reference, "time_limit": limit}


def by_size(arguments: Namespace, **more: Any) -> Settings:
    """Stop a run after n/50 seconds."""
    return lambda _, instance: {"time_limit": time_limit(arguments, instance.n / 50), **more}


def run_trials(
    cases: Sequence[Case],
    settings: Settings,
    arguments: Namespace,
    report: Report,
    *,
    methods: Sequence[str] | None = None,
    table: str = "runs",
) -> Iterator[list[Trial]]:
    """Yield the trials of each case and method, one for each seed, and save each to `table`.

    `methods` defaults to ``--methods``. A cost below a proven optimum fails the report.
    """
    methods = methods or arguments.methods

    def calls(case: Case) -> list[Callable[[], Result]]:
        instance = case.load()
        # Only `solve` and its arguments are sent, so a remote worker needs no TSPLIB file.
        # Each run has its own copy of the instance, and so pays for all of its set-up.
        return [
            functools.partial(
                icrsp.solve,
                copy.deepcopy(instance),
                case.confidence,
                method=method,
                seed=seed,
                **settings(case, instance),
            )
            for method, seed in itertools.product(methods, range(arguments.seeds))
        ]

    with open_executor(arguments) as executor:
        waiting = (call for case in cases for call in calls(case))
        if executor is not None:
            waiting = (future.result for future in [executor.submit(call) for call in waiting])
        for case, _ in itertools.product(cases, methods):
            batch = itertools.islice(waiting, arguments.seeds)
            yield [record(Trial(case, call()), report, table) for call in batch]


def record(trial: Trial, report: Report, table: str) -> Trial:
    """Save a trial and check it against a proven optimum."""
    case, result = trial.case, completed(trial.result)
    row = {"case": case.name, "reference": case.reference}
    fields = ("method", "seed", "cost", "status", "iterations", "seconds")
    row |= {field: getattr(result, field) for field in fields}
    report.save(row | {"seconds to hit": trial.seconds_to_hit}, table=table)
    if case.proven and trial.gap < 0:
        what = f"{case.name}, {result.method}, seed {result.seed}: not below the proven optimum"
        report.require(what, result.cost, False)
    return trial


def completed(result: Result) -> Result:
    """Pass on a Ctrl-C that `solve` answered with a result, so that the benchmark stops too."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def add_proof_limit(parser: ArgumentParser, seconds: float) -> None:
    """Add the option that `prove` reads."""
    text = f"for the exact method on each case (default: {seconds})"
    parser.add_argument("--proof-limit", type=float, default=seconds, metavar="S", help=text)


def prove(case: Case, arguments: Namespace, report: Report, **more: Any) -> Result:
    """Run the exact method on a case, and print its row."""
    limit = arguments.proof_limit
    result = completed(icrsp.solve(case.load(), method="exact", time_limit=limit, **more))
    row = {"case": case.name, "exact cost": result.cost, "lower bound": result.lower_bound}
    report.row(row | {"seconds": result.seconds, "status": result.status}, table="proofs")
    return result
