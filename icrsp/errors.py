"""The exception family."""

from collections.abc import Sequence

from .printing import printable


class IcrspError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(IcrspError, ValueError):
    """An argument or a file is wrong. The message names the cause and the place."""


class InfeasibleError(IcrspError, ValueError):
    """The instance certainly has no plan, for the reason in the message.

    Attributes
    ----------
    nodes
        The nodes that cannot be served, if particular nodes are the cause.
    """

    def __init__(self, message: str, nodes: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.nodes = nodes


class MissingExtraError(IcrspError, ImportError):
    """An optional dependency is not installed. The message says what to install."""


def missing_extra(feature: str, extra: str) -> MissingExtraError:
    """Return the error for a feature whose optional dependencies are absent."""
    return MissingExtraError(
        f"{feature} needs the extra icrsp[{extra}]: "
        f'run pip install ".[{extra}]" in a clone of icrsp'
    )


def shortened(words: Sequence[object], most: int, separator: str = ", ") -> str:
    """Join the first few of a list, and say how many are left."""
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return separator.join(map(printable, words[:most])) + rest
