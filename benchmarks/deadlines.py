"""Whether a time limit and Ctrl-C hold on large and awkward instances.

For each: a limit of 1 s, `evaluate` on the plan found, and the slowest answer to Ctrl-C at several
moments. The clock is read outside `solve`. Last, a short limit on the first solve in a process.
"""

import signal
import time
from argparse import ArgumentParser, Namespace
from functools import partial

import numpy as np

import icrsp
from icrsp import Instance

from .harness import Report, mixes
from .harness.isolated import measure
from .harness.options import positive

_MOMENTS = (0.02, 0.15, 0.4, 0.9, 1.6)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--nodes", type=positive, default=100_000, metavar="N", help="default: 100000")
    add("--seeds", type=positive, default=2, metavar="N", help="of the points (default: 2)")
    add("--moments", type=float, nargs="*", default=_MOMENTS, metavar="S", help="for Ctrl-C")
    add("--time-limit", type=float, default=1, metavar="S", help="default: 1")


def run(arguments: Namespace, report: Report) -> None:
    overruns, answers, limit = [], [], arguments.time_limit
    for kind in ("uniform", "stacked", "line", "five hubs"):
        for seed in range(arguments.seeds):
            load = partial(_instance, kind, arguments.nodes, seed)
            instance, started = load(), time.perf_counter()
            result = icrsp.solve(instance, time_limit=limit)
            solved = time.perf_counter()
            report.require(f"{kind}/{seed}: a plan", result.cost, result.feasible)
            icrsp.evaluate(instance, result.ring)
            row = {"solve s": solved - started, "evaluate s": time.perf_counter() - solved}
            overruns.append(solved - started - limit)
            answers.append(max((_answer(load(), at) for at in arguments.moments), default=0.0))
            report.row({"case": f"{kind}/{seed}"} | row | {"Ctrl-C s": answers[-1]})
    report.target("most s beyond the limit, at most 0.5", max(overruns), max(overruns) <= 0.5)
    report.target("most s to answer Ctrl-C, at most 0.2", max(answers), max(answers) <= 0.2)

    load = partial(mixes.uniform, 0, 2_000, alpha=7)
    first, later = measure(load, time_limit=0.2).result, icrsp.solve(load(), time_limit=0.2)
    report.target("first solve with 0.2 s: s, at most 0.25", first.seconds, first.seconds <= 0.25)
    report.note("its cost over that of a later one", first.cost / later.cost)


def _instance(kind: str, n: int, seed: int) -> Instance:
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1000, (n, 2))
    if kind == "stacked":
        points = points[rng.integers(min(n, 20), size=n)]
    elif kind == "line":
        points[:, 1] = 0
    return Instance.from_coordinates(points, alpha=7, max_ring_size=5 if kind == "five hubs" else n)


def _answer(instance: Instance, moment: float) -> float:
    """Return how long `solve` goes on after a signal that acts as Ctrl-C does."""
    usual = signal.signal(signal.SIGALRM, signal.default_int_handler)
    started = time.perf_counter()
    signal.setitimer(signal.ITIMER_REAL, moment)
    try:
        icrsp.solve(instance, time_limit=60)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)
    return max(0.0, time.perf_counter() - started - moment)
