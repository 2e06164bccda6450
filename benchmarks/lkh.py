"""The time to an optimal tour, beside LKH. At α = 3 every node is on the ring.

Both are told the optimum and stop there. Both have one thread, the same seeds and the same cap, and
a run that has not arrived by then counts as the cap. It needs the extra icrsp[peers].
"""

import sys
from argparse import ArgumentParser, Namespace
from statistics import geometric_mean, median

import numpy as np

import icrsp

from .harness import Report, Trial, add_options, cases, run_trials, select, time_limit
from .harness.trials import until_hit
from .solvers import ask

_TOURS = ("pcb442", "rat575", "u724", "rat783", "pr1002")
_CAP_SECONDS = 10


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=5, time_limit=True, parallel=False)
    parser.add_argument("--python", default=sys.executable, help="an interpreter that has elkai")


def run(arguments: Namespace, report: Report) -> None:
    cap, ratios = time_limit(arguments, _CAP_SECONDS), []
    for case in select([cases.as_tour(source) for source in _TOURS], arguments, report):
        instance, theirs = case.load(), []
        points, optimum = np.asarray(instance.coordinates).tolist(), round(case.reference / 3)
        for seed in range(arguments.seeds):
            answer = ask(
                arguments.python, "lkh", points=points, optimum=optimum, seed=seed, cap=cap
            )
            arrived = icrsp.evaluate(instance, answer["ring"]).cost <= case.reference
            theirs.append(min(answer["seconds"], cap) if arrived else cap)
        trials: list[Trial]
        [trials] = run_trials(
            [case], until_hit(arguments, cap), arguments, report, methods=["hybrid"]
        )
        ours = [min(trial.seconds_to_hit, cap) for trial in trials]
        ratios.append(median(ours) / median(theirs))
        row = {"case": case.name, "LKH median s": median(theirs), "hybrid median s": median(ours)}
        capped = {"LKH capped": theirs.count(cap), "hybrid capped": ours.count(cap)}
        report.row(row | {"ratio": ratios[-1]} | capped)
    mean = geometric_mean(ratios)
    report.target("hybrid / LKH: geometric mean, at most 0.67", mean, mean <= 0.67)
    report.target("hybrid / LKH: worst case, at most 1.25", max(ratios), max(ratios) <= 1.25)
