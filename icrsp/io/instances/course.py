"""Two formats from university courses: a pair of matrices, and a list of points."""

import re

import numpy as np

from ...model.geometry import Geometry
from ...model.labels import numbered
from ...uncertainty.fuzzy import as_amount
from ..text.file import File
from ..text.words import Block, dimension
from .source import Source

_MATRICES = re.compile(r"\s*\d+[ \t]*\n\s*[-+.\d]+([eE][-+]?\d+)?[ \t\n]+[-+.\di]")
_POINTS = re.compile(r"^[ \t]*DIMENSION[ \t]*[:=]?[ \t]*(\S*)\s*?\n\s*BEGIN[ \t]*$", re.I | re.M)


def has_matrices(file: File) -> bool:
    """Whether the text begins with a count on a line of its own, and numbers below it."""
    alone = file.path.suffix.lower() == ".dat" and file.text[:100].split("\n")[0].strip().isdigit()
    return alone or (
        bool(_MATRICES.match(file.text, 0, 4096)) and file.text.split(None, 1)[0] != "0"
    )


def has_points(file: File) -> bool:
    """Whether the text has DIMENSION and then BEGIN."""
    return bool(_POINTS.search(file.text, 0, 4096))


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
    routing, assignment = (as_amount(matrix, "cost") for matrix in values.reshape(2, n, n))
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
