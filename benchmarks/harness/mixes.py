"""Nine small mixes of options, on drawn instances."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import icrsp
from icrsp import Instance


def _uniform(seed: int, **options: Any) -> Instance:
    points = np.random.default_rng(seed).uniform(0, 1000, (120, 2))
    return Instance.from_coordinates(points, **options)


def _clustered(seed: int, **options: Any) -> Instance:
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1000, (50, 2))[rng.integers(50, size=200)] + rng.normal(0, 20, (200, 2))
    return Instance.from_coordinates(points, **options)


def _generated(seed: int, **options: Any) -> Instance:
    return icrsp.generate(120, seed=seed, **options)


# Each makes an instance from a seed.
MIXES: dict[str, Callable[[int], Instance]] = {
    "budget2000": partial(_uniform, objective="routing", max_assignment_cost=2000),
    "budget5000": partial(_uniform, objective="routing", max_assignment_cost=5000),
    "budget8000": partial(_uniform, objective="routing", max_assignment_cost=8000),
    "stations30": partial(_clustered, depot=None, min_ring_size=30, max_ring_size=30),
    "cover90": partial(_clustered, radius=90, assignment_weight=0),
    "opening300": partial(_clustered, opening_cost=300, radius=150),
    "nearest40": partial(_generated, radius=40, assign="nearest"),
    "hubs8": partial(_generated, max_ring_size=8),
    "cover28": partial(_generated, radius=28, assignment_weight=0),
}
