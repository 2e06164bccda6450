"""From a sheet of invented places to the choice of a confidence level. Writes plan.png."""

from pathlib import Path

import icrsp
from icrsp import TFN, Necessity, Possibility, plot


def read_villages() -> icrsp.Instance:
    """A hub serves places within about 10 km: at worst 8, at best 13."""
    path = Path(__file__).with_name("villages.csv")
    return icrsp.read(
        path, alpha=7, radius=TFN(8, 10, 13), depot="Alder", required=["Birch", "Cedar"]
    )


def main() -> None:
    instance = read_villages()

    print("What more confidence in the radius costs:\n")
    etas = (0, 0.25, 0.5, 0.75, 0.9, 1)
    confidences = [kind(eta=eta) for kind in (Possibility, Necessity) for eta in etas]
    table = icrsp.sweep(instance, confidences)
    print(table)

    chosen = table[confidences.index(Necessity(eta=0.9))]
    print(f"\nThe chosen plan:\n\n{chosen}\n\n{icrsp.assess(instance, chosen)}")
    plot.save(plot.plan(instance, chosen), "plan.png")
    print("\nwrote plan.png")


if __name__ == "__main__":
    main()
