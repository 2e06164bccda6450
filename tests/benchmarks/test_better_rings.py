"""Price the rings that beat Calvete (2013) from the TSPLIB files, with none of our code."""

import csv
from pathlib import Path

import numpy as np

from ..lengths import lengths

DATA = Path(__file__).parents[2] / "benchmarks" / "data"


def rows(name):
    return list(csv.DictReader((DATA / name).read_text().splitlines()))


def length_matrix(path, planar=False):
    """`planar` takes degrees as plane coordinates."""
    words = path.read_text().replace(":", " ").split()
    n = int(words[words.index("DIMENSION") + 1])

    def section(name, count):
        return np.array(words[words.index(name) + 1 :][:count], dtype=float)

    if "EUC_2D" in words or (planar and "GEO" in words):
        points = section("NODE_COORD_SECTION", 3 * n).reshape(n, 3)[:, 1:]
        return lengths("EUC_2D", points, points)
    layout = words[words.index("EDGE_WEIGHT_FORMAT") + 1]
    triangle = {
        "UPPER_DIAG_ROW": np.triu_indices(n),
        "LOWER_DIAG_ROW": np.tril_indices(n),
        "UPPER_ROW": np.triu_indices(n, 1),
    }[layout]
    matrix = np.zeros((n, n))
    matrix[triangle] = section("EDGE_WEIGHT_SECTION", len(triangle[0]))
    return matrix + matrix.T


def test_each_kept_ring_costs_what_it_claims_and_less_than_the_published_value(tsplib):
    published = {(row["instance"], row["alpha"]): row["published"] for row in rows("ring_star.csv")}
    kept = rows("better_rings.csv")
    assert kept
    for row in kept:
        matrix, alpha = length_matrix(tsplib / f"{row['instance']}.tsp"), int(row["alpha"])
        ring = np.array(row["ring"].split(), dtype=int) - 1
        assert ring[0] == ring.min() == 0
        assert len(set(ring)) == len(ring) >= 3
        routing, assignment = matrix[ring, np.roll(ring, 1)].sum(), matrix[ring].min(axis=0).sum()
        assert alpha * routing + (10 - alpha) * assignment == int(row["cost"])
        assert row["published"] == published[row["instance"], row["alpha"]]
        assert int(row["cost"]) < int(row["published"])
