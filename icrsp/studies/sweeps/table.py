"""The answer of a sweep, as a sequence and as a table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, overload

from ...io.plans.sweep_json import read_sweep, sweep_document
from ...io.text.document import json_text
from ...io.text.file import PathLike
from ...io.text.output import check_output, csv_text, write_atomically
from ...model.labels import Label
from ...plans.plan import Result
from ...uncertainty.confidence import or_modes

SUFFIXES = (".csv", ".json")

_LEVELS = ("approach", "beta", "gamma", "eta")
_PARTS = ("routing_cost", "assignment_cost", "opening_cost")
_WORDS = ("approach", "status", "change")
_MOST_NAMED = 4
_DIGITS = 7


@dataclass(frozen=True, repr=False)
class Sweep(Sequence[Result]):
    """A result for each cell, in the order asked. It prints as a table.

    Attributes
    ----------
    results
        The results. Each has its own `confidence`.
    radii
        Each cell's radius, with ``inf`` for none. None if the instance's own radius was used.
    budgets
        Each cell's limit on the assignment cost in a trade-off, and None otherwise.
    """

    results: tuple[Result, ...]
    _: KW_ONLY
    radii: tuple[float, ...] | None = None
    budgets: tuple[float, ...] | None = None

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> "Sweep": ...
    def __getitem__(self, index: int | slice) -> "Result | Sweep":
        if not isinstance(index, slice):
            return self.results[index]
        radii, budgets = (values and values[index] for values in (self.radii, self.budgets))
        return Sweep(self.results[index], radii=radii, budgets=budgets)

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self)} cells>"

    def __str__(self) -> str:
        rows = self.rows()
        if not rows:
            return "no cells"
        hidden = {"ring", "seconds"} | (set(_LEVELS) if self.budgets else set())
        if not any(row["opening_cost"] for row in rows):
            hidden |= {"opening_cost", "cost"} if self.budgets else {"opening_cost"}
        if not any(result.gap for result in self):
            hidden.add("lower_bound")
        columns = [_column(key, [row[key] for row in rows]) for key in rows[0] if key not in hidden]
        lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        if self.budgets and self[0].confidence:
            lines.insert(0, str(self[0].confidence))
        return "\n".join(lines)

    def rows(self) -> list[dict[str, Any]]:
        """Return the table as one dictionary for each cell, as `pandas.DataFrame` takes it.

        Cells with the same ring and assignment have the same "plan" number. "change" says how the
        plan differs from the last one above it. "ring" holds labels. Without a plan these, and the
        costs, are None.
        """
        return list(self._rows())

    def save(self, path: PathLike) -> None:
        """Write the table as .csv, or everything as .json, in one step."""
        suffix, rows = check_output(path, SUFFIXES).suffix.lower(), self.rows()
        if suffix == ".json":
            text = json_text(sweep_document(self, rows))
        else:
            rows = [row | {"ring": " > ".join(map(str, row["ring"] or ()))} for row in rows]
            text = csv_text([*rows[:1], *(row.values() for row in rows)])
        write_atomically(path, text)

    @classmethod
    def load(cls, path: PathLike) -> "Sweep":
        """Read a sweep that was saved as JSON."""
        results, radii, budgets = read_sweep(path)
        return cls(tuple(results), radii=tuple(radii) or None, budgets=tuple(budgets) or None)

    def _rows(self) -> Iterator[dict[str, Any]]:
        numbers: dict[object, int] = {}
        above = None
        for place, result in enumerate(self.results):
            levels = or_modes(result.confidence)
            row: dict[str, Any] = {
                key: result.confidence and getattr(levels, key) for key in _LEVELS
            }
            row["approach"] = row["approach"] or "modes"
            for key, values in (("radius", self.radii), ("budget", self.budgets)):
                if values:
                    row[key] = values[place]
            row |= dict.fromkeys(("cost", *_PARTS, "lower_bound", "hubs"))
            row |= {"status": result.status, "seconds": result.seconds}
            row |= dict.fromkeys(("plan", "change", "ring"))
            if result.feasible:
                row |= {key: getattr(result, key) for key in ("cost", *_PARTS, "lower_bound")}
                row["hubs"] = len(result.ring)
                row["plan"] = numbers.setdefault((result.ring, result.assignment), len(numbers) + 1)
                row["change"] = "" if above is None else _change(above, result)
                row["ring"] = [_label(result, hub) for hub in result.ring]
                above = result
            yield row


def _label(result: Result, node: int) -> Label:
    return result.labels[node] if result.labels else node


def _change(old: Result, new: Result) -> str:
    steps = []
    for verb, first, second in (("adds", new, old), ("drops", old, new)):
        if hubs := sorted(set(first.ring) - set(second.ring)):
            names = ", ".join(str(_label(new, hub)) for hub in hubs)
            steps.append(f"{verb} {names if len(hubs) <= _MOST_NAMED else f'{len(hubs)} hubs'}")
    if steps or old.ring != new.ring:
        return "; ".join(steps) or "reorders the ring"
    moved = sum(a != b for a, b in zip(old.assignment, new.assignment, strict=True))
    return f"reassigns {moved} node{'s' * (moved > 1)}" if moved else ""


def _column(key: str, values: list[Any]) -> list[str]:
    """Return the heading and the values as text of one width, numbers with equal decimals."""
    numbers = [value for value in values if isinstance(value, float) and value < math.inf]
    shown = [f"{value:.{_DIGITS}g}" for value in numbers]
    style = f".{_DIGITS}g"
    if numbers and not any("e" in text for text in shown):
        decimals = max(len(text.partition(".")[2]) for text in shown)
        if max(numbers) > 1:
            decimals = min(decimals, _DIGITS - len(str(int(max(numbers)))))
        style = f".{decimals}f"

    def text(value: object) -> str:
        if value is None or value == math.inf:
            return "-" if value is None else "none"
        return format(value, style if isinstance(value, float) else "")

    texts = [key.removesuffix("_cost").replace("_", " "), *map(text, values)]
    width = max(map(len, texts))
    return [cell.ljust(width) if key in _WORDS else cell.rjust(width) for cell in texts]
