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

AGAINST = ("assignment", "load")

_KIND = "sweep"
_ADDED = ("radius", "budget", "plan", "change")


def sweep_document(
    results: Sequence[Result], rows: Sequence[Mapping[str, Any]], against: str
) -> dict[str, Any]:
    """Return the document for results, their rows of the table, and what their budgets limit."""
    cells = [
        {key: row[key] for key in _ADDED if key in row} | plan_to_dict(result)
        for result, row in zip(results, rows, strict=True)
    ]
    if against != AGAINST[0]:
        return header(_KIND, 2) | {"against": against, "cells": cells}
    return header(_KIND, max((cell["version"] for cell in cells), default=1)) | {"cells": cells}


def read_sweep(path: PathLike) -> tuple[list[Result], list[float], list[float], str]:
    """Return the results, the radii and budgets (empty unless swept), and what budgets limit."""
    file = File(checked_path(path))
    document = load_document(file, _KIND)
    cells = document.get("cells")
    with file.blamed():
        against = checks.choice(document.get("against", AGAINST[0]), "against", AGAINST)
    if not isinstance(cells, list) or not cells or not all(isinstance(c, dict) for c in cells):
        raise file.error("'cells' must be a list of results")
    results = []
    swept: dict[str, list[float]] = {"radius": [], "budget": []}
    varied = [key for key in swept if any(key in cell for cell in cells)]
    for place, cell in enumerate(cells, 1):
        with file.blamed(f"cell {place}"):
            results.append(result_from_dict({k: v for k, v in cell.items() if k not in _ADDED}))
            if results[-1].labels != results[0].labels or (
                len(results[-1].assignment) != len(results[0].assignment)
            ):
                raise InputError("its nodes differ from those of the first cell")
            for key in varied:
                value = cell.get(key)
                swept[key].append(math.inf if value == "inf" else checks.number(value, key))
    return results, swept["radius"], swept["budget"], against


def result_from_dict(entry: object) -> Result:
    """Read one cell's result."""
    result = plan_from_dict(entry) if isinstance(entry, dict) else None
    if not isinstance(result, Result):
        raise InputError("it is not the result of a search")
    return result
