"""Proofs of nine small mixes of options, on drawn instances, in 20 s each."""

from argparse import ArgumentParser, Namespace

import icrsp

from .harness import Report
from .harness.mixes import MIXES
from .harness.options import positive
from .harness.trials import add_proof_limit, completed


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--cases", nargs="+", choices=list(MIXES), default=list(MIXES), help="only these")
    add("--seeds", type=positive, default=3, metavar="N", help="draws 0 to N-1 (N = 3)")
    add_proof_limit(parser, 20)


def run(arguments: Namespace, report: Report) -> None:
    limit, count = arguments.proof_limit, len(arguments.cases)
    for seed in range(arguments.seeds):
        proven = 0
        for name in arguments.cases:
            result = completed(icrsp.solve(MIXES[name](seed), method="exact", time_limit=limit))
            row = {"case": name, "seed": seed, "cost": result.cost}
            row |= {"lower bound": result.lower_bound, "nodes": result.iterations}
            report.row(row | {"seconds": result.seconds, "status": result.status})
            proven += result.status == "optimal"
        what = f"seed {seed}: all but one proven in {limit:g} s each"
        report.target(what, f"{proven} of {count}", proven >= count - 1)
