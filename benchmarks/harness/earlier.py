"""Solve the drawn cases beside an earlier release."""

import math
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

import icrsp
from icrsp import InputError, Result

from . import cases, mixes
from .options import positive
from .report import Report
from .trials import completed

_SCRIPT = """
import runpy, sys, icrsp
path, name, draw, limit = sys.argv[1:]
instance = runpy.run_path(path)["ALL"][name](int(draw))
print(icrsp.solve(instance, time_limit=float(limit) or None).cost)
"""


def add_arguments(parser: ArgumentParser, names: Iterable[str], seeds: int) -> None:
    """Add the options that `beside_earlier` reads."""
    add, names = parser.add_argument, list(names)
    add("--cases", nargs="+", choices=names, default=names)
    add("--seeds", type=positive, default=seeds, metavar="N", help=f"0 to N-1 (N = {seeds})")
    add("--draws", type=int, nargs="+", default=[1], help="seeds of the instances (default: 1)")
    add("--other", help="a clone to run for the reference; without it, only draw 1 has one")


def beside_earlier(
    name: str, arguments: Namespace, report: Report, limit: float | None, their_limit: float | None
) -> list[tuple[Result, float]]:
    """Print a row for each draw and seed of a case, and return each result and its gap in %."""
    found = []
    for draw in arguments.draws:
        theirs = _reference(name, draw, arguments.other, their_limit)
        for seed in range(arguments.seeds):
            result = completed(icrsp.solve(mixes.ALL[name](draw), seed=seed, time_limit=limit))
            found.append((result, round(100 * (result.cost / theirs - 1), 7)))
            row = {"case": f"{name}/{draw}", "seed": seed, "our cost": result.cost}
            report.row(row | {"earlier": theirs, "gap %": found[-1][1], "seconds": result.seconds})
    return found


def _reference(name: str, draw: int, other: str | None, limit: float | None) -> float:
    if other is None:
        stored = {row["case"]: float(row["cost"]) for row in cases.rows("earlier")}
        return stored[name] if draw == 1 else math.nan
    # -E keeps a PYTHONPATH that names this clone from reaching the other.
    command = [
        sys.executable,
        "-E",
        "-c",
        _SCRIPT,
        mixes.__file__,
        name,
        str(draw),
        str(limit or 0),
    ]
    done = subprocess.run(command, cwd=other, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"{name} failed in {other}: {done.stderr.strip()[-400:]}")
    return float(done.stdout)
