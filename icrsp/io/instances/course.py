"""Plain formats from courses and research code: a pair of matrices, and lists of points."""

import re
from typing import Any

import numpy as np

from ...model.costs import cost_matrix
from ...model.geometry import Geometry
from ...model.labels import numbered
from ...model.options import WEIGHTS
from ..text.file import File
from ..text.words import Block, dimension
from .source import Source

_MATRICES = re.compile(r"\s*\d+[ \t]*\n\s*[-+.\d]+([eE][-+]?\d+)?[ \t\n]+[-+.\di]")
_COUNTED = re.compile(r"\s*([0-9]{1,9})((?:[ \t]+[0-9]+\.?[0-9]*){2})?[ \t]*\n")
_POINTS = re.compile(r"^[ \t]*DIMENSION[ \t]*[:=]?[ \t]*(\S*)\s*?\n\s*BEGIN[ \t]*$", re.I | re.M)


def has_matrices(file: File) -> bool:
    """Whether the text begins with a count on a line of its own, and numbers below it."""
    if file.gives("network"):  # Then it is a list of vertices.
        return False
    alone = file.path.suffix.lower() == ".dat" and file.text[:100].split("\n")[0].strip().isdigit()
    return alone or (
        bool(_MATRICES.match(file.text, 0, 4096)) and file.text.split(None, 1)[0] != "0"
    )


def has_points(file: File) -> bool:
    """Whether the text has DIMENSION and then BEGIN."""
    return bool(_POINTS.search(file.text, 0, 4096))


def has_counted_points(file: File) -> bool:
    """Whether a count, perhaps with two more numbers, stands above as many points."""
    match = _COUNTED.match(file.text, 0, 4096)
    if not match or not 2 < int(match[1]) <= file.text.count("\n"):
        return False
    rows = [line.split() for _, line in file.lines()[1:] if line != "EOF"]
    ids = [row[0] for row in rows] == [str(node) for node in range(1, len(rows) + 1)]
    shapes = [{3}] * ids if match[2] else [{2}, {3}]
    return len(rows) == int(match[1]) and set(map(len, rows)) in shapes


def read_counted_points(file: File) -> Source:
    """Read n and lines of ``x y`` or ``id x y``. RingStarProblems.jl writes alpha third."""
    (line, text), *lines = [entry for entry in file.lines() if entry[1] != "EOF"]
    n = dimension(file, text.split()[0], line, matrix=False)
    if len(lines[0][1].split()) == 2:
        lines = [(at, f"{node} {point}") for node, (at, point) in enumerate(lines, 1)]
    labels, points = Block(file, "the file", line, lines).points(n, 2)
    options: dict[str, Any] = {"name": file.path.stem}
    if text.split()[1:] and not file.gives("alpha", *WEIGHTS):
        options["alpha"] = float(text.split()[2])
        file.warn(f"the third number, {options['alpha']:g}, is read as alpha; --alpha replaces it")
    file.note(f"{n:,} points; lengths are not rounded, as they are with --metric EUC_2D")
    return Source(lengths=Geometry(points, "euclidean"), labels=labels, options=options)


def read_course_matrices(file: File) -> Source:
    """Read n, the routing matrix and the assignment matrix."""
    (line, size), *lines = file.lines()
    n = dimension(file, size, line, matrix=True)
    block = Block(file, "the matrices", line, lines)
    values = block.numbers()
    if len(values) != 2 * n * n:
        fault = f"a routing and an assignment matrix for {n} nodes take {2 * n * n:,} numbers"
        raise file.error(f"{fault}, but there are {len(values):,}", line)
    block.refuse_bad_costs(values, np.tile(np.eye(n, dtype=bool).ravel(), 2))
    routing, assignment = (cost_matrix(matrix, "cost") for matrix in values.reshape(2, n, n))
    return Source(costs=(routing, assignment), labels=numbered(n), options={"name": file.path.stem})


def read_course_points(file: File) -> Source:
    """Read ``DIMENSION : n``, ``BEGIN``, lines of ``id x y`` and ``END``. Nothing is rounded."""
    lines = file.lines()
    words = [line.upper() for _, line in lines]
    begin = words.index("BEGIN")
    end = words.index("END", begin) if "END" in words[begin:] else len(lines)
    line, header = lines[begin - 1]
    n = dimension(file, header[len("DIMENSION") :].strip(" \t:="), line, matrix=False)
    labels, points = Block(file, "the file", line, lines[begin + 1 : end]).points(n, 2)
    if rest := [(at, text) for at, text in lines[: begin - 1] + lines[end + 1 :] if text != "EOF"]:
        file.warn(f"ignored {len(rest)} lines outside BEGIN and END, from line {rest[0][0]} on")
    geometry = Geometry(points, "euclidean")
    return Source(lengths=geometry, labels=labels, options={"name": file.path.stem})
