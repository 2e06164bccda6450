"""Mixes of options that nobody has published.

Another clone runs this file too, so it uses only public names.
"""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import icrsp
from icrsp import Instance


def uniform(seed: int, n: int = 120, **options: Any) -> Instance:
    """Draw points evenly from a square of side 1,000."""
    points = np.random.default_rng(seed).uniform(0, 1000, (n, 2))
    return Instance.from_coordinates(points, **options)


def clustered(seed: int, n: int = 200, **options: Any) -> Instance:
    """Draw points around 50 centres in that square."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1000, (50, 2))[rng.integers(50, size=n)] + rng.normal(0, 20, (n, 2))
    return Instance.from_coordinates(points, **options)


def _place(variable: str, name: str, _seed: int, **options: Any) -> Instance:
    return icrsp.read(Path(os.environ[variable], name), **options)


def _generated(seed: int, **options: Any) -> Instance:
    return icrsp.generate(120, seed=seed, **options)


# Each makes an instance from a seed.
MIXES: dict[str, Callable[[int], Instance]] = {
    "budget2000": partial(uniform, objective="routing", max_assignment_cost=2000),
    "budget5000": partial(uniform, objective="routing", max_assignment_cost=5000),
    "budget8000": partial(uniform, objective="routing", max_assignment_cost=8000),
    "stations30": partial(clustered, depot=None, min_ring_size=30, max_ring_size=30),
    "cover90": partial(clustered, radius=90, assignment_weight=0),
    "opening300": partial(clustered, opening_cost=300, radius=150),
    "nearest40": partial(_generated, radius=40, assign="nearest"),
    "hubs8": partial(_generated, max_ring_size=8),
    "cover28": partial(_generated, radius=28, assignment_weight=0),
}
FEW_HUBS: dict[str, Callable[[int], Instance]] = {
    "stations": partial(uniform, n=5000, alpha=7, min_ring_size=20, max_ring_size=20),
    "opening": partial(uniform, n=5000, alpha=7, opening_cost=20000),
    "covering": partial(uniform, n=5000, assignment_weight=0, radius=60),
    "towns": partial(clustered, n=10000, alpha=9),
    "budget": partial(uniform, n=2000, objective="routing", max_assignment_cost=60000),
}
# Real places, by the environment variable that names their folder. They ignore the seed.
PLACES: dict[str, partial[Instance]] = {
    "kotka": partial(_place, "ICRSP_BENCHMARKS", "roads/kotka_buildings.csv", alpha=9, radius=0.3),
    "airports": partial(_place, "ICRSP_SAMPLES", "airports.csv", alpha=7),
}
ALL: dict[str, Callable[[int], Instance]] = {**MIXES, **FEW_HUBS, **PLACES}
