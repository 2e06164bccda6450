"""Keep the plans that beat a reference value, each as a line of JSON, for the tests to price."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from .trials import Trial


def keeping(batches: Iterable[list[Trial]], path: Path) -> Iterator[list[Trial]]:
    """Pass the batches on, and put each one's best plan in the file if it is the best so far."""
    for batch in batches:
        best = min(batch, key=lambda trial: trial.result.cost)
        if best.gap < 0:
            _keep(best, path)
        yield batch


def read_plans(path: Path) -> dict[str, dict[str, Any]]:
    """Return the plans of a file by the names of their cases."""
    plans = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return {plan["case"]: plan for plan in plans}


def _keep(trial: Trial, path: Path) -> None:
    name, result, cost = trial.case.name, trial.result, round(trial.result.cost, 2)
    kept = read_plans(path) if path.exists() else {}
    if name in kept and kept[name]["cost"] <= cost:
        return
    kept[name] = {"case": name, "cost": cost, "rings": result.rings}
    kept[name]["assignment"] = result.assignment
    lines = (json.dumps(kept[name], separators=(",", ":")) + "\n" for name in sorted(kept))
    draft = path.with_suffix(".draft")
    draft.write_text("".join(lines), encoding="utf-8")
    draft.replace(path)
