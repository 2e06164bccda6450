"""LKH, through elkai, on points with TSPLIB's EUC_2D lengths, until it reaches the optimum."""

import json
import sys
import time

from elkai import _elkai  # Only this takes LKH's own parameters.

if __name__ == "__main__":
    asked = json.load(sys.stdin)
    rows = "".join(f"{node} {x} {y}\n" for node, (x, y) in enumerate(asked["points"], 1))
    problem = f"TYPE : TSP\nDIMENSION : {len(asked['points'])}\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    parameters = {
        "RUNS": 100,
        "SEED": 1 + 100 * asked["seed"],
        "OPTIMUM": asked["optimum"],
        "STOP_AT_OPTIMUM": "YES",
        "POPULATION_SIZE": 1,  # Without it, the optimum ends only one run and the others go on.
        "TOTAL_TIME_LIMIT": asked["cap"],
        "PROBLEM_FILE": ":stdin:",
    }
    lines = "".join(f"{key} = {value}\n" for key, value in parameters.items())
    started = time.perf_counter()
    tour = _elkai.solve_problem(lines, f"{problem}NODE_COORD_SECTION\n{rows}")
    seconds = time.perf_counter() - started
    print(json.dumps({"ring": [node - 1 for node in tour], "seconds": seconds}))
