"""Whether the hybrid in this clone is slower or worse than in another, on the published sets.

The two take turns, so that both meet the same noise, and each run counts with its quickest round.
The other clone must have its kernels built in place. `git worktree add` makes one of any commit.
"""

import csv
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from icrsp import InputError

from .harness import Report, add_options
from .harness.options import positive

# Each set's flags, and the time that counts.
_SETS = {
    "table1": (["--methods", "hybrid"], "seconds"),
    "calvete124": ([], "seconds"),
    "fuzzy100": ([], "seconds"),
    "asymmetric": ([], "seconds"),
    "salesman": (["--time-limit", "0.2", "--proof-limit", "0"], "seconds to hit"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("other", type=Path, help="the folder of the other clone")
    add_options(parser, seeds=5, parallel=False)
    parser.add_argument("--sets", nargs="+", choices=list(_SETS), default=list(_SETS))
    parser.add_argument("--rounds", type=positive, default=3, metavar="N", help="default: 3")


def run(arguments: Namespace, report: Report) -> None:
    clones = (Path(__file__).parent.parent, arguments.other)
    for name in arguments.sets:
        rounds = [[_runs(c, name, arguments) for c in clones] for _ in range(arguments.rounds)]
        (ours, our_misses), (theirs, their_misses) = np.min(rounds, axis=0).sum(axis=1).tolist()
        row = {"set": name, "runs": len(rounds[0][0]), "this s": ours, "other s": theirs}
        report.row(row | {"this misses": our_misses, "other misses": their_misses})
        report.target(
            f"{name}: time, this / other, at most 1.05", ours / theirs, ours <= 1.05 * theirs
        )
        report.target(f"{name}: no more misses", our_misses, our_misses <= their_misses)


def _runs(clone: Path, name: str, arguments: Namespace) -> list[tuple[float, bool]]:
    """Return the time of each run of a set in a clone, and whether it missed the reference."""
    flags, column = _SETS[name]
    with tempfile.TemporaryDirectory() as output:
        flags = [*flags, "--seeds", str(arguments.seeds), "--output", output]
        flags += ["--cases", *(arguments.cases or ["*"])]
        # -E keeps a PYTHONPATH that names this clone from reaching the other.
        command = [sys.executable, "-E", "-m", "benchmarks", name, *flags]
        done = subprocess.run(command, cwd=clone, capture_output=True, text=True, check=False)
        if not Path(output, f"{name}-summary.csv").exists():
            raise InputError(f"the benchmark failed in {clone}: {done.stderr.strip()[-400:]}")
        rows = csv.DictReader(Path(output, f"{name}-runs.csv").read_text("utf-8").splitlines())
    return [
        (min(float(row[column]), float(row["seconds"])), row["seconds to hit"] == "inf")
        for row in rows
    ]
