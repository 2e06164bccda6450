"""How much uncertainty a given plan can bear."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from .. import checks
from ..checks import Floats, Indices, Nodes
from ..crisp.covering import TOLERANCE, Covering
from ..errors import shortened
from ..model.instance import Instance, checked_instance
from ..model.labels import Label, node_name
from ..plans.given import Rings, checked_solution
from ..plans.plan import Plan
from ..plans.pricing import reprice
from ..uncertainty.amount import parts, wrap
from ..uncertainty.confidence import Confidence, Necessity, Possibility, or_modes
from ..uncertainty.fuzzy import Fuzzy

_SAMPLE = 64  # Uncovered nodes that are measured against every hub in one round.


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """A plan's fuzzy total, its risk against a budget, and the margin of its covering.

    Attributes
    ----------
    fuzzy_cost
        The plan's cost before the reduction.
    budget
        As passed to `assess`.
    possibility, necessity
        That the cost is at most the budget. None without a budget.
    possibility_eta, necessity_eta
        The highest eta under each approach at which the ring covers every node, with nodes free
        to change hubs. None if it fails even at 0.
    limiting_node
        The node that is the first to lose its cover as the confidence rises, or None if none does.
    violations
        The rules that the plan breaks at its own confidence.
    labels
        The instance's labels.
    """

    fuzzy_cost: Fuzzy
    budget: float | None
    possibility: float | None
    necessity: float | None
    possibility_eta: float | None
    necessity_eta: float | None
    limiting_node: int | None
    violations: tuple[str, ...] = field(repr=False)
    labels: tuple[Label, ...] | None = field(repr=False)

    def __str__(self) -> str:
        lines = [("fuzzy cost", str(self.fuzzy_cost)), *self._margins()]
        if self.violations:
            lines.append(("violations", shortened(self.violations, 10, "\n" + " " * 12)))
        return "\n".join(f"{title:<12}{text}" for title, text in lines)

    def _margins(self) -> list[tuple[str, str]]:
        """Return the lines that a plan's own summary lacks."""
        lines = []
        if self.budget is not None:
            degrees = f"possibility {self.possibility:.4g}, necessity {self.necessity:.4g}"
            lines.append(("budget", f"within {self.budget:.10g} with {degrees}"))
        covering = (
            f"{_span(self.possibility_eta)} under possibility, "
            f"{_span(self.necessity_eta)} under necessity"
        )
        lines.append(("covers all", covering))
        if self.limiting_node is not None:
            lines.append(("limited by", node_name(self.labels, self.limiting_node)))
        return lines


def assess(instance: Instance, plan: Rings, *, budget: float | None = None) -> Assessment:
    """Say how a plan stands up to the fuzziness of costs and radii.

    Parameters
    ----------
    instance
        The problem.
    plan
        A plan, which is priced again at its own confidence, or a ring, priced at the modes.
    budget
        A crisp limit on the cost.
    """
    solution = checked_solution(checked_instance(instance), plan, "the plan's ring")
    ring = solution.hubs
    levels = or_modes(plan.confidence if isinstance(plan, Plan) else None)
    priced = reprice(Covering(instance, levels), solution, None)

    possibility = necessity = None
    if budget is not None:
        budget = checks.number(budget, "budget", 0, checks.MAX_MAGNITUDE)
        # Rounding in the sum must not decide whether a total meets the budget.
        sums = np.array(parts(priced.fuzzy_cost))
        total = wrap(
            type(priced.fuzzy_cost),
            list(np.where(np.abs(sums - budget) <= budget * TOLERANCE, budget, sums)),
        )
        possibility = total.possibility_less(budget, or_equal=True)
        necessity = total.necessity_less(budget, or_equal=True)

    hopeful, limit = _highest_eta(instance, ring, Possibility(levels.beta, levels.gamma, 1))
    careful, later_limit = _highest_eta(instance, ring, Necessity(levels.beta, levels.gamma, 1))
    return Assessment(
        fuzzy_cost=priced.fuzzy_cost,
        budget=budget,
        possibility=possibility,
        necessity=necessity,
        possibility_eta=hopeful,
        necessity_eta=careful,
        limiting_node=later_limit if limit is None else limit,
        violations=priced.violations,
        labels=instance.labels,
    )


def _highest_eta(
    instance: Instance, ring: Nodes, levels: Confidence
) -> tuple[float | None, int | None]:
    """Lower eta to what a sample of the uncovered nodes needs, until none is left.

    Each round leaves about one in `_SAMPLE` of them, so no round measures all pairs.
    """
    limit, step = None, math.ulp(1.0)
    while True:
        covering = Covering(instance, levels)
        uncovered = covering.uncovered(covering.assign(ring))
        if not uncovered.size:
            return levels.eta, limit
        sample = uncovered[:: -(-len(uncovered) // _SAMPLE)]
        etas = [_etas(covering, sample[[place]], ring).max() for place in range(len(sample))]
        limit, eta = int(sample[np.argmin(etas)]), float(min(etas))
        if eta < 0 or levels.eta == 0:
            return None, limit
        if eta >= levels.eta:  # Rounding, or an infinite radius, left the formula a hair too high.
            eta, step = max(0.0, levels.eta - step), 2 * step
        levels = replace(levels, eta=eta)


def _etas(covering: Covering, node: Indices, hubs: Indices) -> Floats:
    """Return the eta at which each hub's radius just reaches the node; below 0 if it never does."""
    radius, n = covering.instance.radius, covering.instance.n
    if radius is None:
        return np.array([-np.inf])
    widest, narrowest = (
        np.broadcast_to(replace(covering.confidence, eta=eta).radius(radius), n)[hubs]
        for eta in (0, 1)
    )
    distance = covering.distances(node, hubs)
    possible = np.isfinite(distance + covering.prices(node, hubs))
    possible &= covering.among_nearest(node, hubs)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        eta = 1 - (distance - narrowest) / (widest - narrowest)
    eta = np.where(distance <= widest * (1 + TOLERANCE), np.fmax(eta, 0), eta)
    return np.where(possible, eta, -np.inf)


def _span(eta: float | None) -> str:
    if eta is None or eta == 1:
        return "at no eta" if eta is None else "at every eta"
    # Rounded down, so that the level shown still covers.
    return f"up to eta {min(math.floor(eta * 1e4 + 1e-9), 9999) / 1e4:g}"
