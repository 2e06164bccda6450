"""One run of PyVRP with its default settings. Its clock starts after its set-up.

PyVRP takes whole numbers. Where a length has a fraction, lengths and loads are multiplied by 1,000
and rounded, as its own reader does. The rings are then priced on the true lengths.
"""

import json
import math
import sys

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

if __name__ == "__main__":
    given = json.load(sys.stdin)
    lengths, depots = np.array(given["lengths"]), given["depots"]
    clients = [node for node in range(len(lengths)) if node not in depots]
    scale = 1 if (lengths == lengths.round()).all() else 1_000
    limits = {"capacity": [round(scale * given["ring_capacity"])]}
    limit = given["max_ring_cost"]
    longest = {} if limit is None else {"max_distance": round(scale * limit)}
    matrix = (scale * lengths).round().astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in given["points"]],
        [pyvrp.Client(node, [round(scale * given["demand"][node])]) for node in clients],
        [pyvrp.Depot(node) for node in depots],
        [
            pyvrp.VehicleType(
                given["max_rings"] or len(clients), start_depot=i, end_depot=i, **limits, **longest
            )
            for i in range(len(depots))
        ],
        [matrix],
        [np.zeros_like(matrix)],
    )
    best = pyvrp.solve(data, MaxRuntime(given["seconds"]), given["seed"], collect_stats=False).best
    rings = [
        [depots[route.start_depot()], *(clients[stop.idx] for stop in route if stop.is_client())]
        for route in best.routes()
    ]
    cost = sum(lengths[ring, np.roll(ring, -1)].sum() for ring in rings)
    print(json.dumps({"cost": cost if best.is_feasible() else math.inf}))
