"""Line up pandas objects with the nodes, by label and never by position."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import checks
from ..axes import Axis, axes_of, is_default, order_of
from ..errors import InputError
from ..uncertainty.amount import Amount, each_part
from .options import OPTIONS, Form

_BY_NODE = (Form.AMOUNTS, Form.NUMBERS, Form.TEXTS, Form.POINTS)
_BY_PAIR = (Form.LENGTH_MATRIX, Form.COST_MATRIX)
_ANGLES = (re.compile(r"(.*[\W_])?lat(itude)?"), re.compile(r"(.*[\W_])?(lon|lng|long|longitude)"))


class NodeOrder:
    """The order of the nodes, as the first pandas index that is met, or the labels, give it."""

    def __init__(self, options: dict[str, Any], first: object = None, index: Axis = ()) -> None:
        """`first` is the matrix or the points. `index` stands in where there are none."""
        labels: Any = options.get("labels")
        if isinstance(labels, Iterator):
            labels = options["labels"] = tuple(labels)
        self._options = options
        self._labels: Axis = ()
        self._index = index or next(iter(axes_of(first)), ())
        if hasattr(labels, "iloc"):
            labels = options["labels"] = self.rows(labels, "labels")
        if isinstance(labels, list | tuple | range) or getattr(labels, "ndim", 0) == 1:
            self._labels = tuple(labels)

    def rows(self, value: Any, what: str) -> Any:
        """Return a Series or a DataFrame with its rows in the order of the nodes."""
        if not (axes := axes_of(value)):
            return value
        order = self._order(axes[0], what)
        return value[order] if isinstance(value, Amount) else np.asarray(value)[order]

    def matrix(self, value: Any, what: str) -> Any:
        """Return a square DataFrame with its rows and its columns in the order of the nodes."""
        axes = axes_of(value)
        if len(axes) != 2 or len(axes[0]) != len(axes[1]):
            return value
        rows, columns = axes
        # An axis that only counts follows the other, as in a CSV file with no column of names.
        if is_default(rows) != is_default(columns) and set(rows) != set(columns):
            rows = columns = columns if is_default(rows) else rows
            self._index = () if is_default(self._index) else self._index
        order = np.ix_(self._order(rows, what), self._order(columns, f"the header of {what}"))
        if isinstance(value, Amount):
            return each_part(value, lambda part: part[order])
        return checks.floats(value, what)[order]

    def options(self) -> dict[str, Any]:
        """Return the options in the order of the nodes, with an index as the default labels."""
        options = self._options
        if hasattr(options.get("coordinates"), "columns"):
            options["coordinates"], angles = angles_first(options["coordinates"], "coordinates")
            options.setdefault("geographic", angles)
        for key, value in options.items():
            form = OPTIONS[key].form if key in OPTIONS else None
            is_mask = form is Form.NODE_SET and str(getattr(value, "dtype", "")).startswith("bool")
            if form in _BY_NODE or is_mask:
                options[key] = self.rows(value, key)
            elif form in _BY_PAIR:
                options[key] = self.matrix(value, key)
        if options.get("labels") is None and not is_default(self._index):
            distinct = len(set(map(str, self._index))) == len(self._index)
            options.setdefault("labels" if distinct else "names", self._index)
        return options

    def _order(self, axis: Axis, what: str) -> checks.Indices:
        namings = [naming for naming in (self._index, self._labels) if naming]
        if not namings or (is_default(axis) and not self._index):
            self._index = axis
        return order_of(axis, namings, what)


def angles_first(points: Any, what: str) -> tuple[Any, bool]:
    """Return a DataFrame of angles as (latitude, longitude), and whether its header says so."""
    header = list(getattr(points, "columns", ()))
    found = [
        [name for name in header if pattern.fullmatch(str(name).strip().lower())]
        for pattern in _ANGLES
    ]
    if "geometry" in header or (all(found) and len(header) > 2):
        raise InputError(
            f"{what} has columns other than two coordinates: choose those, or use icrsp.read"
        )
    return (points[[*found[0], *found[1]]], True) if all(found) else (points, False)
