"""OR-Library's p-medians, as rings of p hubs whose links are free: the time to the optimum.

A run stops at the optimum or after 1 s. Finding the shortest paths is not timed.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

import icrsp
from icrsp import Instance

from .harness import Report, cases
from .harness.options import add_folder, positive
from .harness.trials import completed


def add_arguments(parser: ArgumentParser) -> None:
    names = [row["instance"] for row in cases.rows("p_median")]
    add = parser.add_argument
    add("--cases", nargs="+", choices=names, default=names, metavar="NAME")
    add("--seeds", type=positive, default=3, metavar="N", help="0 to N-1 (N = 3)")
    add_folder(parser, "p_median")


def run(arguments: Namespace, report: Report) -> None:
    optima = {row["instance"]: float(row["optimum"]) for row in cases.rows("p_median")}
    hits, times = [], []
    for name in arguments.cases:
        instance, optimum = read(arguments.folder / f"{name}.txt"), optima[name]
        results = [
            completed(icrsp.solve(instance, seed=seed, time_limit=1, target=optimum))
            for seed in range(arguments.seeds)
        ]
        hits += [result.cost == optimum for result in results]
        times += [result.seconds for result in results]
        row = {"case": name, "optimum": optimum, "worst": max(result.cost for result in results)}
        report.row(row | {"most s": max(result.seconds for result in results)})
    report.target("every run reaches the optimum", f"{sum(hits)} of {len(hits)}", all(hits))
    report.note("median s", float(np.median(times)))


def read(path: Path) -> Instance:
    """Read `n edges p`, and then `i j length` for each edge. Of repeated edges the last counts."""
    from scipy.sparse.csgraph import shortest_path

    (n, _, p), *edges = np.loadtxt(path, dtype=int).tolist()
    graph = np.zeros((n, n))
    for i, j, length in edges:
        graph[i - 1, j - 1] = graph[j - 1, i - 1] = length
    size = {"min_ring_size": p, "max_ring_size": p}
    return Instance(np.zeros((n, n)), shortest_path(graph), depot=None, **size)
