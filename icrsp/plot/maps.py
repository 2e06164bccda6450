"""The picture of a plan."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from ..checks import Floats, Indices
from ..crisp.covering import Covering
from ..errors import InputError
from ..model.instance import Instance, checked_instance, costs_of
from ..plans.given import checked_solution
from ..plans.plan import Plan
from ..uncertainty.confidence import or_modes
from .canvas import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY, axes, literal
from .layouts import Flat, choose_layout

_MOST_NAMES = 60
_MOST_RIMS = 60  # The rims of more discs than this would hide the plan.
_AROUND = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])


def plan(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """Draw the ring, the spokes, special nodes and the covering discs at the plan's confidence.

    Latitude and longitude give a map with great-circle links and discs. An instance without
    coordinates gets an embedding, labelled as such. Discs are left out where distances come from
    a matrix, since the page does not show those. On a new figure, a crowded part of a large map
    is drawn again below it, enlarged.
    """
    n = checked_instance(instance).n
    if not isinstance(plan, Plan):
        raise InputError("plan must be a Plan: icrsp.evaluate(instance, ring) makes one of a ring")
    if len(plan.assignment) != n:
        raise InputError(f"the plan has {len(plan.assignment)} nodes, but the instance has {n}")
    if not plan.ring:
        raise InputError("the result has no plan, so there is no ring to draw")
    checked_solution(instance, plan, "the plan's ring")
    layout = choose_layout(instance, plan)
    crowd = layout.crowd() if ax is None else None
    width, height = _figure_size(layout)
    ax = axes(ax, (width, height * (2 if crowd else 1)))
    scale = min(1.0, (120 / n) ** 0.3)
    if crowd:
        rows = ax.figure.add_gridspec(2, 1)
        ax.set_subplotspec(rows[0])
        closer = ax.figure.add_subplot(rows[1])
        closer.set_title("The marked part, enlarged", fontsize=10)
        layout.frame(closer, crowd)
        _draw(closer, layout, instance, plan, 1.3 * scale)
        (left, bottom), (across, up) = crowd[0], crowd[1] - crowd[0]
        ax.add_artist(Rectangle((left, bottom), across, up, fill=False, ec=INK, lw=0.6, zorder=3))
        scale *= 0.6
    layout.frame(ax, layout.window())
    _caption(ax, instance, plan)
    _draw(ax, layout, instance, plan, scale)
    _legend(ax)
    return ax


def _draw(ax: Axes, layout: Flat, instance: Instance, plan: Plan, scale: float) -> None:
    n, ring = instance.n, np.array(plan.ring)
    _discs(ax, layout, instance, plan, ring)
    assignment = np.array(plan.assignment)
    served = np.flatnonzero((assignment >= 0) & (assignment != np.arange(n)))
    for a, b, label, colour, width in (
        (served, assignment[served], "spoke", GREY, 0.8),
        (ring, np.roll(ring, -1), "ring", BLUE, 2.0),
    ):
        if len(a):
            lines = layout.links(a, b)
            ax.add_collection(
                LineCollection(lines, colors=colour, linewidths=width * scale, label=label),
                autolim=False,
            )
    if not costs_of(instance).routing.symmetric and len(ring) > 2:
        _arrow(ax, layout.points[ring])

    depot = [] if instance.depot is None else [instance.depot]
    required = [node for node in instance.required if node != instance.depot]
    special = max(scale, 0.75) if len(required) <= _MOST_NAMES else scale
    for nodes, label, marker, size, colour in (
        (served, "node", "o", 4 * scale, "#555555"),
        (ring, "hub", "o", 6.5 * scale, BLUE),
        (required, "required", "s", 8 * special, GREEN),
        (list(instance.forbidden), "forbidden", "X", 7 * scale, INK),
        (np.flatnonzero(assignment < 0), "not covered", "^", 8 * max(scale, 0.6), RED),
        (depot, "depot", "*", 17, ORANGE),
    ):
        if len(nodes):
            x, y = layout.points[nodes].T
            edge = 0.6 if label == "depot" else 0.0
            ax.plot(x, y, marker, ms=size, color=colour, mec=INK, mew=edge, label=label)

    choices = (range(n), [*depot, *required], depot)
    _names(ax, layout, instance, plan, next(list(c) for c in choices if len(c) <= _MOST_NAMES))


def _figure_size(layout: Flat) -> tuple[float, float]:
    """Return a size in inches that has the map's shape and grows with the number of nodes."""
    low, high = layout.window()
    width, height = (high - low) * (1, layout.aspect)
    side = min(10.0, max(6.0, 2.2 * len(layout.points) ** 0.2))
    stretch = math.sqrt(min(3.0, max(0.5, width / height)))
    return max(7.0, side * stretch + 0.6), side / stretch + 1.2


def _discs(ax: Axes, layout: Flat, instance: Instance, plan: Plan, ring: Indices) -> None:
    if layout.metric is None or not costs_of(instance).proportional:
        return
    covering = Covering(instance, or_modes(plan.confidence))
    radii = covering.radius[ring]
    if covering.last_covered is not None:
        radii = np.minimum(radii, covering.distances(covering.last_covered[1][ring], ring))
    drawn = np.isfinite(radii)
    if drawn.any():
        # One path for all the discs, so that their overlaps do not darken the map.
        outlines = layout.discs(ring[drawn], radii[drawn])
        union = Path.make_compound_path(*(Path(outline) for outline in outlines))
        rims = 0.5 if len(ring) <= _MOST_RIMS else 0.0
        fill, rim = to_rgba(SKY, 0.17), to_rgba(SKY, 0.55)
        ax.add_artist(PathPatch(union, fc=fill, ec=rim, lw=rims, label="covered", zorder=0.5))


def _arrow(ax: Axes, hubs: Floats) -> None:
    """Show the ring's direction on its longest link."""
    steps = np.roll(hubs, -1, axis=0) - hubs
    longest = np.hypot(*steps.T).argmax()
    tail, head = (tuple(hubs[longest] + share * steps[longest]) for share in (0.55, 0.6))
    style = {"arrowstyle": "-|>", "color": BLUE, "mutation_scale": 18, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", head, tail, arrowprops=style)


def _names(ax: Axes, layout: Flat, instance: Instance, plan: Plan, nodes: list[int]) -> None:
    """Put each name on the side of its node where it hides the least."""
    ax.apply_aspect()
    page = ax.transData.transform(layout.points) * 72 / ax.figure.dpi
    frame = ax.bbox.get_points() * 72 / ax.figure.dpi
    obstacles = [page]
    if len(page) <= _MOST_NAMES:
        ends = np.array(plan.assignment)
        ends[list(plan.ring)] = np.roll(plan.ring, -1)
        ends = np.where(ends < 0, np.arange(len(ends)), ends)
        along = np.linspace(0, 1, 16)[:, None, None]
        obstacles += [*(page + along * (page[ends] - page)), *[page] * 4]
    for node in nodes:
        name = literal(instance.labels[node] if instance.labels else node)
        half = np.array([2.3 * len(name) + 1, 5.0])
        gap = 6.0 if node == instance.depot else 3.5
        offsets = _AROUND * gap * (1 + 0.5 * (_AROUND == 0).any(axis=1, keepdims=True))
        centres = page[node] + offsets + _AROUND * half
        hidden = (np.abs(np.concatenate(obstacles) - centres[:, None]) < half + 1).all(axis=-1)
        outside = ((centres - half < frame[0]) | (centres + half > frame[1])).any(axis=1)
        best = int((hidden.sum(axis=1) + 100 * outside).argmin())
        across, up = _AROUND[best]
        ax.annotate(
            name,
            tuple(layout.points[node]),
            tuple(offsets[best]),
            textcoords="offset points",
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            fontsize=8,
            color=INK,
            parse_math=False,
            usetex=False,
            bbox=None if len(page) <= _MOST_NAMES else {"fc": "white", "lw": 0, "pad": 1},
        ).set_in_layout(False)
        for row in (-1, 0, 1):
            obstacles.append(centres[best] + half * np.linspace((-1, row), (1, row), 12))


def _caption(ax: Axes, instance: Instance, plan: Plan) -> None:
    name = f"{literal(instance.name)}: " if instance.name else ""
    title = f"{name}{len(plan.ring):,} of {instance.n:,} nodes on the ring, cost {plan.cost:,.7g}"
    if not plan.feasible:
        title += " (not feasible)"
    if plan.confidence is not None:
        title += f"\n{plan.confidence}"
    ax.set_title(title, fontsize=10, parse_math=False, usetex=False)


def _legend(ax: Axes) -> None:
    entries = len(ax.get_legend_handles_labels()[1])
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=2.2,
        ncols=entries if entries <= 7 else 5,
        frameon=False,
        fontsize=8,
        columnspacing=1.2,
        handletextpad=0.4,
    )
