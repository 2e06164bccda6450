"""Choose 4 of 16 sites for San Francisco's 205 census tracts, beside spopt's default solver.

Both sides start from the three files of pysal/spopt's test data as they are, with their imports
done and one thread. spopt proves its optimum, so the exact method is timed beside the default one.
"""

import json
import math
import os
import subprocess
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import icrsp

from .harness import Report
from .harness.options import positive

OPTIMUM = 2848268129.7145104  # Population × metres, by trying every choice of four sites.
_HUBS = 4


def add_arguments(parser: ArgumentParser) -> None:
    folder = os.environ.get("ICRSP_BENCHMARKS")
    parser.add_argument(
        "--data",
        type=Path,
        default=folder and Path(folder, "san_francisco"),
        required=not folder,
        metavar="FOLDER",
        help="with the three files (default: $ICRSP_BENCHMARKS/san_francisco)",
    )
    parser.add_argument("--runs", type=positive, default=5, help="of each side (default: 5)")


def run(arguments: Namespace, report: Report) -> None:
    sides: dict[str, Callable[[Path], float]] = {
        "icrsp": partial(_in_python, "hybrid"),
        "icrsp exact": partial(_in_python, "exact"),
        "spopt": _by_spopt,
        "icrsp solve, whole process": _on_the_command_line,
    }
    for name, side in sides.items():
        costs, seconds = [side(arguments.data)], []  # The first run does the imports.
        for _ in range(arguments.runs):
            started = time.perf_counter()
            costs.append(side(arguments.data))
            seconds.append(time.perf_counter() - started)
        report.row({"side": name, "cost": max(costs), "median s": median(seconds)})
        reached = all(math.isclose(cost, OPTIMUM, rel_tol=1e-9) for cost in costs)
        report.require(f"{name}: the optimum in every run", max(costs), reached)


def _in_python(method: str, folder: Path) -> float:
    instance = icrsp.read(
        folder / "demand.csv",
        sites=folder / "sites.csv",
        assignment_cost=folder / "distances.csv",
        node_weight="POP2000",
        routing_weight=0,
        min_ring_size=_HUBS,
        max_ring_size=_HUBS,
    )
    return icrsp.solve(instance, method=method, workers=1).cost


def _on_the_command_line(folder: Path) -> float:
    words = "solve demand.csv --sites sites.csv --assignment-cost distances.csv --json "
    words += f"--weight-column POP2000 --routing-weight 0 --min-ring-size {_HUBS} "
    words += f"--max-ring-size {_HUBS}"
    paths = [str(folder / word) if word.endswith(".csv") else word for word in words.split()]
    done = subprocess.run([sys.executable, "-m", "icrsp", *paths], capture_output=True, check=True)
    return float(json.loads(done.stdout)["cost"])


def _by_spopt(folder: Path) -> float:
    import pandas as pd
    import pulp
    from spopt.locate import PMedian

    tracts = pd.read_csv(folder / "demand.csv", dtype={"NAME": str}).set_index("NAME")
    pairs = pd.read_csv(folder / "distances.csv", dtype={"DestinationName": str})
    table = pairs.pivot_table(index="DestinationName", columns="name", values="distance")
    people = tracts["POP2000"].loc[table.index].to_numpy()
    model = PMedian.from_cost_matrix(table.to_numpy(), people, p_facilities=_HUBS)
    return float(model.solve(pulp.PULP_CBC_CMD(msg=False)).problem.objective.value())
