"""Find nodes by the labels that people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property

from ...errors import InputError
from ...model.options import Label

_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,14}")


def numbered(n: int) -> tuple[Label, ...]:
    """Return the labels of nodes that have none of their own."""
    return tuple(range(1, n + 1))


def typed(names: Sequence[str]) -> tuple[Label, ...]:
    """Return names as numbers if all of them are plain ones, so that 007 and 0E0 stay text."""
    return tuple(map(int, names)) if all(map(_PLAIN_NUMBER.fullmatch, names)) else tuple(names)


def folded(name: str) -> str:
    """Return a name without the differences of case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def suggestion(name: str, names: Iterable[str]) -> str:
    """Return the end of a message that offers the closest name, if any is close."""
    spellings = {folded(known): known for known in names}
    close = difflib.get_close_matches(folded(name)[:100], spellings, n=1, cutoff=0.5)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""


class Labels:
    """An index of labels. A label matches exactly, or else as the only one that folds alike."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._exact = {str(label): node for node, label in enumerate(labels)}

    def __contains__(self, label: Label) -> bool:
        return self.get(label) is not None

    def get(self, label: Label) -> int | None:
        """Return the node with this label, or None."""
        node = self._exact.get(str(label))
        return self._loose.get(folded(str(label))) if node is None else node

    def find(self, label: Label) -> int:
        """Return the node with this label, or refuse it with a suggestion."""
        node = self.get(label)
        if node is None:
            names = list(self._exact)
            hint = "" if "".join(names).isdigit() else suggestion(str(label), names)
            hint = hint or f"; the labels run from {names[0]!r} to {names[-1]!r}"
            raise InputError(f"unknown node {str(label)!r:.60}{hint}")
        return node

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        loose: dict[str, int | None] = {}
        for name, node in self._exact.items():
            key = folded(name)
            loose[key] = None if key in loose else node
        return loose
