"""Normal and rough routing costs on 100 nodes, against the time of the crisp instance.

Lengths are those between uniform points. Each link's spread is drawn on its own, so that the ring
that is best on average is seldom the best at chance 0.95. The crisp instance has the means. Each
normal ring's links are then drawn 100,000 times, to see how often its stated cost is kept.
"""

import math
from argparse import ArgumentParser, Namespace

import numpy as np

import icrsp
from icrsp import Instance, Normal, Possibility, Result, Rough

from .harness import Report, add_options

NODES, CHANCE, DRAWS = 100, 0.95, 100_000


def add_arguments(parser: ArgumentParser) -> None:
    add_options(parser, seeds=10, parallel=False)


def run(arguments: Namespace, report: Report) -> None:
    ratios: dict[str, list[float]] = {"normal": [], "rough": []}
    kept = []
    for seed in range(arguments.seeds):
        rng = np.random.default_rng(seed)
        lengths = Instance.from_coordinates(rng.uniform(0, 1000, (NODES, 2))).distance
        alpha = (3, 5, 7, 9)[seed % 4]
        mean, assignment = alpha * lengths, (10 - alpha) * lengths
        inner, outer = (np.sqrt(x * x.T) * mean for x in rng.random((2, NODES, NODES)) ** 2)
        rough = Rough(mean - inner / 2, mean + inner, mean - inner / 2, mean + inner + outer / 4)
        crisp = icrsp.solve(Instance(mean, assignment))
        for kind, routing in (("normal", Normal(mean, inner)), ("rough", rough)):
            instance, sure = Instance(routing, assignment), Possibility(chance=CHANCE)
            result = icrsp.solve(instance, sure)
            ratios[kind].append(result.seconds / crisp.seconds)
            saving = 1 - result.cost / icrsp.evaluate(instance, crisp, sure).cost
            row = {"case": f"{kind}{seed}/{alpha}", "seconds": result.seconds}
            report.row(row | {"x crisp": ratios[kind][-1], "% saved": 100 * saving})
            if isinstance(routing, Normal):
                kept.append(_share_kept(routing, result, rng))
    for kind, values in ratios.items():
        report.note(f"{kind}: median time over the crisp instance's", float(np.median(values)))
        report.target(f"{kind}: the greatest, at most 10", max(values), max(values) <= 10)
    error = math.sqrt(CHANCE * (1 - CHANCE) / DRAWS)
    report.require(
        f"draws within the stated routing cost, {CHANCE} to four standard errors of {error:.4f}",
        f"{min(kept):.4f} to {max(kept):.4f}",
        all(abs(share - CHANCE) <= 4 * error for share in kept),
    )


def _share_kept(routing: Normal, result: Result, rng: np.random.Generator) -> float:
    links = routing[result.ring, np.roll(result.ring, -1)]
    totals = rng.normal(links.mean, links.sd, (DRAWS, len(result.ring))).sum(axis=1)
    return float((totals <= result.routing_cost).mean())
