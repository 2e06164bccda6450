"""Find the nodes that a matrix's rows and columns stand for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...checks import Floats, Indices, node_count
from ...errors import shortened
from ...model.labels import Labels, numbered
from ...model.lengths import blocks
from .matrix import Matrix
from .source import Source


@dataclass(frozen=True)
class Placed:
    """A matrix, and the node of each row and column."""

    matrix: Matrix
    rows: Indices
    columns: Indices

    def compact(self) -> dict[str, Floats]:
        """Return its own parts, with `inf` for a pair that is not possible."""
        return {name: self._filled(part) for name, part in self.matrix.parts.items()}

    def square(self, n: int) -> dict[str, Floats]:
        """Return its parts for every pair of `n` nodes. They are copied only if they must be."""
        with self.matrix.file.blamed():
            node_count(n, matrix=True)
        parts, everyone = self.compact(), np.arange(n)
        for name, part in parts.items():
            if not all(np.array_equal(side, everyone) for side in (self.rows, self.columns)):
                parts[name] = np.full((n, n), np.inf)
                parts[name][np.ix_(self.rows, self.columns)] = part
            np.fill_diagonal(parts[name], 0.0)
        return parts

    def _filled(self, part: Floats) -> Floats:
        file = self.matrix.file
        if mirrored := file.symmetric and not self.matrix.sided:
            file.heeded.add("symmetric")
        for run in blocks(np.arange(len(part)), part.shape[1]) if mirrored else ():
            part[run] = np.where(np.isnan(part[run]), part[:, run].T, part[run])
        for row in part:
            row[np.isnan(row)] = np.inf
        return part


def place(matrix: Matrix, whole: Source, tables: tuple[Source, Source] | None) -> Placed:
    """Match a matrix to all the nodes, or to their two `tables`, of clients and of sites."""
    if tables and matrix.sided:
        for turned in (matrix, matrix.transposed()):
            rows = _found(turned.rows, turned.shape[0], tables[0])
            columns = _found(turned.columns, turned.shape[1], tables[1])
            if rows is not None and columns is not None:
                _check_absent(turned, tables[0], rows, range(len(tables[0].labels)))
                if idle := len(tables[1].labels) - len(columns):
                    matrix.file.note(f"it lacks {idle:,} of the sites, which can serve no one")
                return Placed(turned, rows, columns + len(tables[0].labels))
    elif tables and (rows := _found(matrix.rows, matrix.shape[0], tables[1])) is not None:
        _check_absent(matrix, tables[1], rows, range(len(tables[1].labels)))
        return Placed(matrix, rows + len(tables[0].labels), rows + len(tables[0].labels))

    rows = _nodes(matrix, matrix.rows, matrix.shape[0], whole)
    if not matrix.sided:
        needed = sorted(set(range(len(whole.labels))) - set(whole.clients))
        _check_absent(matrix, whole, rows, needed)
        return Placed(matrix, rows, rows)
    columns = _nodes(matrix, matrix.columns, matrix.shape[1], whole)
    if tables and not np.isin(whole.sites, columns).any():
        raise matrix.file.error("it must lead from the nodes of the first table to the sites")
    return Placed(matrix, rows, columns)


def _found(places: dict[str, str] | None, count: int, nodes: Source) -> Indices | None:
    if places is None:
        return np.arange(count) if count == len(nodes.labels) else None
    found = nodes.find_all(list(places))
    return None if found is None or len(set(found)) < count else np.array(found)


def _nodes(matrix: Matrix, places: dict[str, str] | None, count: int, nodes: Source) -> Indices:
    """Do as `_found` does, or say why it cannot be done."""
    file, labels = matrix.file, nodes.labels
    if (found := _found(places, count, nodes)) is not None:
        return found
    if places is None:
        sites = f", of which {len(nodes.sites):,} are sites" * bool(nodes.sites)
        raise file.error(f"the matrix has {count} rows, but there are {len(labels)} nodes{sites}")
    index = Labels(labels, nodes.options.get("names"))
    for name, where in places.items():
        with file.blamed(where):
            index.find(name)
    raise file.error("two of its labels match the same node")


def _check_absent(matrix: Matrix, nodes: Source, found: Indices, needed: Sequence[int]) -> None:
    file, labels = matrix.file, nodes.labels
    if None in (matrix.rows, matrix.columns) and labels != numbered(len(labels)):
        file.warn(f"it has no labels, so it is taken in the order {shortened(labels, 3)}")
    if absent := [repr(labels[node]) for node in np.setdiff1d(needed, found).astype(int)]:
        if matrix.complete:
            raise file.error(f"it has no row for {shortened(absent, 5)}")
        file.warn(f"no pair has {shortened(absent, 5)}, so none with them is possible")
