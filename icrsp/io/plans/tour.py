"""Rings as TSPLIB tours."""

import re

from ...model.labels import Label, numbered
from ...plans.plan import Plan
from ..instances.tsplib import parse
from ..text.file import File
from ..text.words import whole_number


def recognises(file: File) -> bool:
    """Whether the text has a tour's section."""
    return bool(re.search(r"^[ \t]*TOUR_SECTION", file.text, re.IGNORECASE | re.MULTILINE))


def node_numbers(labels: tuple[Label, ...]) -> tuple[Label, ...]:
    """A tour holds only numbers: the labels if they are such, and else positions from 1."""
    numeric = all(isinstance(label, int) and label >= 0 for label in labels)
    return labels if numeric else numbered(len(labels))


def tour_text(plan: Plan, labels: tuple[Label, ...], name: str) -> str:
    """Return a tour that visits the hubs."""
    numbers = node_numbers(labels)
    lines = [
        f"NAME : {' '.join(name.split())}",
        f"COMMENT : a ring through {len(plan.ring)} of {len(labels)} nodes, cost {plan.cost:.15g}",
        "TYPE : TOUR",
        f"DIMENSION : {len(plan.ring)}",
        "TOUR_SECTION",
        *(str(numbers[hub]) for hub in plan.ring),
        "-1",
        "EOF",
    ]
    return "\n".join(lines) + "\n"


def read_tour(file: File) -> list[tuple[int, int]]:
    """Return the line and the number of each node in the tour."""
    document = parse(file)
    block = document.section("TOUR_SECTION")
    words = [(number, word) for number, line in block.lines for word in line.split()]
    end = next((at for at, (_, word) in enumerate(words) if word == "-1"), len(words))
    if any(word != "-1" for _, word in words[end:]):
        file.warn("it holds several tours, and only the first is read")
    line, size = document.word("DIMENSION", str(end))
    if end == len(words) and whole_number(file, size, "DIMENSION", line) != end:
        raise file.error(f"DIMENSION is {size}, but the tour ends after {end} nodes", line)
    return [(number, whole_number(file, word, "a node", number)) for number, word in words[:end]]
