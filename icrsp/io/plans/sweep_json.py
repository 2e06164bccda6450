"""The JSON form of a sweep: a list of results, each with the columns that the sweep adds."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ... import checks
from ...errors import InputError
from ...plans.plan import Result
from ..text.document import header, load_document
from ..text.file import File, PathLike, checked_path
from .plan_json import plan_from_dict, plan_to_dict

_KIND = "sweep"
_ADDED = ("radius", "budget", "plan", "change")


def sweep_document(results: Sequence[Result], rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the document for results and their rows of the table."""
    cells = [
        {key: row[key] for key in _ADDED if key in row} | plan_to_dict(result)
        for result, row in zip(results, rows, strict=True)
    ]
    return header(_KIND) | {"cells": cells}


def read_sweep(path: PathLike) -> tuple[list[Result], list[float], list[float]]:
    """Return the results, radii and budgets. The last two are empty unless they were swept."""
    file = File(checked_path(path))
    cells = load_document(file, _KIND).get("cells")
    if not isinstance(cells, list) or not cells or not all(isinstance(c, dict) for c in cells):
        raise file.error("'cells' must be a list of results")
    results = []
    swept: dict[str, list[float]] = {"radius": [], "budget": []}
    for place, cell in enumerate(cells, 1):
        with file.blamed(f"cell {place}"):
            results.append(result_from_dict({k: v for k, v in cell.items() if k not in _ADDED}))
            if results[-1].labels != results[0].labels or (
                len(results[-1].assignment) != len(results[0].assignment)
            ):
                raise InputError("its nodes differ from those of the first cell")
            for key in swept.keys() & cells[0].keys():
                value = cell.get(key)
                swept[key].append(math.inf if value == "inf" else checks.number(value, key))
    return results, swept["radius"], swept["budget"]


def result_from_dict(entry: object) -> Result:
    """Read one cell's result."""
    result = plan_from_dict(entry) if isinstance(entry, dict) else None
    if not isinstance(result, Result):
        raise InputError("it is not the result of a search")
    return result
