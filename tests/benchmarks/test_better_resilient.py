"""Price the plans that beat a bound in resilient.csv, with none of our code."""

import json

import numpy as np
import pytest

from .test_better_rings import DATA, length_matrix, rows


def test_each_kept_plan_costs_what_it_claims_and_lies_between_the_published_bounds(tsplib):
    bounds = {(r["instance"], r["alpha"], r["failures"]): r for r in rows("resilient.csv")}
    kept = list(map(json.loads, (DATA / "better_resilient.jsonl").read_text().splitlines()))
    assert len(kept) >= 10
    for plan in kept:
        matrix, alpha = (
            length_matrix(tsplib / f"{plan['instance']}.tsp", planar=True),
            plan["alpha"],
        )
        (ring,), hub_of = np.array(plan["rings"]), np.array(plan["assignment"])
        assert ring[0] == 0
        assert len(set(ring)) == len(ring) >= 4
        assert set(hub_of) == set(ring)
        assert (hub_of[ring] == ring).all()
        nodes = np.setdiff1d(np.arange(len(matrix)), ring)
        backups = np.where(ring == hub_of[nodes, None], np.inf, matrix[np.ix_(nodes, ring)]).min(1)
        failures = alpha * matrix[np.roll(ring, 1), np.roll(ring, -1)]
        failures += (10 - alpha) * np.bincount(hub_of[nodes], backups, len(matrix))[ring]
        cost = alpha * matrix[ring, np.roll(ring, 1)].sum()
        cost += (10 - alpha) * matrix[nodes, hub_of[nodes]].sum()
        cost += plan["failures"] / 100 * failures[1:].max()
        assert cost == pytest.approx(plan["cost"], abs=0.005)
        row = bounds[plan["instance"], str(alpha), str(plan["failures"])]
        assert float(row["lower"]) <= plan["cost"] < float(row["upper"])
