"""A program written against release 0.1.0. It must never be edited to suit a later release.

Instances have at most ten nodes, so that the default method proves its plans and no value
depends on how a release searches.
"""

import numpy as np

import icrsp
from icrsp import TFN, Instance, Necessity, Possibility

POINTS = [[0, 0], [31, 4], [58, 17], [66, 49], [43, 71], [12, 62], [27, 33], [90, 85]]
PLACES = [[50 + y / 100, 14 + x / 100] for x, y in POINTS]
NAMES = ["Birch", "Elm", "Žlutá", "Oak, Upper", "007", "=Ash", "Yew", 12]
CONFIDENCE = Necessity(0.75, 0.5, 0.25)
LEVELS = [kind(x, x, x) for kind in (Possibility, Necessity) for x in (0.2, 0.9)]


def matrix(step):
    """Return an asymmetric matrix of whole numbers."""
    row, column = np.indices((8, 8))
    return ((row * 37 + column * step + row * column * 11) % 53 + 5.0) * (row != column)


def instances(folder):
    """Return an instance of each form of cost. Between them they have every option."""
    blocked = matrix(19)
    blocked[1, 2] = np.inf
    return {
        "matrix": Instance(blocked),
        "fuzzy_matrices": Instance(
            TFN(matrix(19), matrix(19) * 1.25, matrix(19) * 2),
            TFN(matrix(7) / 2, matrix(7), matrix(7) + matrix(3)),
            distance=matrix(23),
            radius=TFN(np.arange(20, 28), np.arange(30, 38), np.arange(45, 53)),
            opening_cost=TFN(1, 2, 4),
            assign="nearest",
            coordinates=PLACES,
            geographic=True,
            name="Two matrices",
        ),
        "planar": Instance.from_coordinates(
            POINTS, alpha=7, radius=TFN(30, 36, 45), required=[2], forbidden=[6], depot=1
        ),
        "great_circle": Instance.from_coordinates(
            PLACES,
            "great_circle",
            routing_weight=TFN(6, 7, 9),
            assignment_weight=TFN(2, 3, 5),
            radius=TFN(25, 35, 50),
            opening_cost=np.arange(8.0),
            labels=NAMES,
            name="Vallée",
        ),
        "rounded": Instance.from_coordinates(
            POINTS,
            "EUC_2D",
            depot=None,
            min_ring_size=2,
            max_ring_size=6,
            cover_nearest=4,
            objective="routing",
            max_assignment_cost=150,
        ),
        "lengths": icrsp.read(
            folder / "lengths.csv", routing_weight=TFN(3, 4, 6), assignment_weight=6, radius=30
        ),
    }


def studies(folder):
    """Return the function, instance and arguments of each study that was left half done."""
    made = instances(folder)
    count = np.arange(1030)
    many = np.column_stack([count * 389 % 1009, count * count % 997])
    large = Instance.from_coordinates(many, alpha=9, radius=TFN(300, 350, 420))
    mga = icrsp.MGAParameters(population_size=10, tour="3-opt", patience=5)
    bbea = icrsp.BBEAParameters(islands=2, island_size=8, patience=5)
    levels = {"confidences": LEVELS}
    sweeps = {f"sweep_{name}": (made[name], levels) for name in made if name != "rounded"}
    sweeps["sweep_matrix"] = made["matrix"], {"radii": [None, 25, 18, 12], "seed": 7}
    sweeps["sweep_rounded"] = made["rounded"], {"radii": [None, 50, 40, 33], "workers": 2}
    sweeps["sweep_large"] = large, {"confidences": LEVELS[1:3], "max_iterations": 0}
    for name, search in {
        "mga_defaults": {"method": "mga", "max_iterations": 3},
        "mga": {"method": "mga", "parameters": mga},
        "bbea": {"method": "bbea", "parameters": bbea},
        "hybrid": {"parameters": icrsp.HybridParameters(), "time_limit": 30},
        "exact": {"method": "exact", "parameters": icrsp.ExactParameters()},
    }.items():
        sweeps[f"sweep_{name}"] = made["great_circle"], levels | search
    curves = {
        f"trade_off_{name}": (made[name], {"confidence": CONFIDENCE, "budgets": 4})
        for name in ("matrix", "fuzzy_matrices", "great_circle", "lengths")
    }
    patient = icrsp.HybridParameters(patience=5)
    curves["trade_off_listed"] = made["planar"], {"budgets": [0, 100, 400], "parameters": patient}
    return {name: (icrsp.sweep, *case) for name, case in sweeps.items()} | {
        name: (icrsp.trade_off, *case) for name, case in curves.items()
    }


# Between them these have every flag but --scheduler, --help and --version.
COMMANDS = [
    "solve planar.json --approach necessity --beta 0.5 --gamma 0.5 --eta 0.5 --budget 2000",
    "solve great_circle.json -o a.json --output a.csv -o a.geojson -o a.tour --plot a.svg",
    "solve nodes.csv --column label=Ort --column x=Ost --column y=Nord --encoding cp1250 "
    "--decimal , --metric manhattan --alpha 7 --depot Elm --require Yew,Oak --forbid Ash",
    "solve nodes.xlsx --sheet Nodes --routing-weight 6,7,9 --assignment-weight 3 --required Yew "
    "--forbidden Ash --radius 30,40,55 --assign nearest --opening-cost 5",
    "solve lengths.csv --depot none --min-ring-size 2 --max-ring-size 5 --cover-nearest 4 "
    "--max-assignment-cost 90 --objective routing",
    "solve --routing-cost pairs.csv --symmetric",
    "solve --routing-cost lengths.csv --assignment-cost lengths.csv,lengths.csv,lengths.csv "
    "--distance lengths.csv --radius 20",
    "solve great_circle.json --method hybrid --seed 3 --time-limit 30 --max-iterations 100000 "
    "--workers 2 --target 1 --initial result.tour",
    "solve planar.json --radius 1 --max-ring-size 3",
    "check great_circle.json result.json",
    "check great_circle.json result.csv --approach possibility --beta 0.5 --budget 1500",
    "check great_circle.json result.tour --radius 1",
    "sweep great_circle.json --approach necessity --beta 0.1,0.9 --gamma 0.5 --eta 0,1",
    "sweep great_circle.json --levels 0.2,0.9 --checkpoint cells.json -o a.csv",
    "sweep planar.json --radii none,40,33",
    "tradeoff planar.json --points 3 --approach necessity",
    "tradeoff planar.json --budgets 100,400",
    "generate 4 --seed 2 --asymmetric --radius 65,70,76 -o drawn.json",
]
