"""What the pictures share: an Axes to draw on, colours, literal text and saving."""

import io

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..display.colours import BLUE as BLUE
from ..display.colours import GREY as GREY
from ..display.colours import INK as INK
from ..errors import InputError
from ..io.text.file import PathLike
from ..io.text.output import check_output, write_atomically

SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_DPI = 160


def axes(ax: Axes | None, size: tuple[float, float] = (7.0, 4.4)) -> Axes:
    """Return the caller's Axes, or that of a new figure of `size` inches."""
    if ax is not None:
        return _checked(ax)
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def save(ax: Axes, path: PathLike) -> None:
    """Write the figure that holds `ax`, in one step, in the format that the suffix names."""
    figure = _checked(ax).figure.figure
    assert isinstance(figure, Figure)
    kind = check_output(path, SUFFIXES).suffix.lower()[1:]
    stream = io.BytesIO()
    # An SVG keeps its text as text, and one picture always gives the same bytes.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "icrsp"}):
        metadata = {"Date": None, "Creator": None} if kind == "svg" else None
        figure.savefig(stream, format=kind, dpi=_DPI, bbox_inches="tight", metadata=metadata)
    write_atomically(path, stream.getvalue())


def _checked(ax: object) -> Axes:
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be a Matplotlib Axes, not {type(ax).__name__}")
    return ax
