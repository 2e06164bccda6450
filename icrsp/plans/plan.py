"""Plans and results."""

from dataclasses import dataclass, field

from ..crisp.solution import Status
from ..errors import shortened
from ..model.options import Label
from ..uncertainty.confidence import Confidence
from ..uncertainty.fuzzy import TFN


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A ring, the assignment that follows from it, and their price.

    Attributes
    ----------
    cost
        Routing + opening + assignment cost, without the last under ``objective="routing"``.
        It is ``inf`` if a node has no hub or the ring uses an impossible link.
    routing_cost, assignment_cost, opening_cost
        The parts, crisp at `confidence`.
    fuzzy_cost
        `cost` before the reduction.
    ring
        The hubs in order, from the depot (or the lowest hub). With symmetric costs the second
        hub has a lower number than the last.
    assignment
        Each node's hub. A hub's is itself, and -1 marks a node that no hub can serve.
    violations
        A sentence for each rule that the plan breaks.
    confidence
        None means that the modes were used.
    labels
        The instance's labels.
    """

    cost: float
    routing_cost: float
    assignment_cost: float
    opening_cost: float
    fuzzy_cost: TFN
    ring: tuple[int, ...]
    assignment: tuple[int, ...] = field(repr=False)
    violations: tuple[str, ...] = field(repr=False)
    confidence: Confidence | None
    labels: tuple[Label, ...] | None = field(repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    def __str__(self) -> str:
        return "\n".join(f"{title:<12}{text}" for title, text in self._lines())

    def _lines(self) -> list[tuple[str, str]]:
        lines = [("confidence", str(self.confidence or "none given, so the modes were used"))]
        if self.ring:
            parts = f"routing {self.routing_cost:.10g}, assignment {self.assignment_cost:.10g}"
            if self.opening_cost:
                parts += f", opening {self.opening_cost:.10g}"
            lines.append(("cost", f"{self.cost:.10g} ({parts})"))
            if not self.fuzzy_cost.is_crisp:
                lines.append(("fuzzy cost", str(self.fuzzy_cost)))
            names = [self.labels[hub] for hub in self.ring] if self.labels else self.ring
            size = f"{len(self.ring):,} of {len(self.assignment):,} nodes"
            lines.append(("ring", f"{size}: {shortened(names, 20)}"))
        if self.violations:
            lines.append(("violations", shortened(self.violations, 10, "\n" + " " * 12)))
        return lines


@dataclass(frozen=True, kw_only=True)
class Result(Plan):
    """The best plan that a search found, and how the search went.

    Without a feasible plan, `ring` is empty and `cost` is ``inf``.

    Attributes
    ----------
    status
        "optimal" or "infeasible" if that is proven, "interrupted" after Ctrl-C, and
        "no_plan_found" if the search ended otherwise without a plan. Else it is the rule that
        stopped the search: "converged", "target", "time_limit", "max_iterations" or "callback".
    lower_bound
        A proven bound on the cost of any plan, or None.
    method, seed
        As passed to `solve`.
    iterations
        Plans tried (hybrid), generations (mga, bbea) or branching nodes (exact).
    seconds
        The time from entering `solve` to its return.
    history
        ``(seconds, cost)`` as the best plan improved.
    """

    status: Status
    lower_bound: float | None
    method: str
    seed: int
    iterations: int
    seconds: float
    history: tuple[tuple[float, float], ...] = field(repr=False)

    @property
    def gap(self) -> float | None:
        """(cost − lower_bound) / cost, or None without both."""
        if self.lower_bound is None or not self.feasible:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    def _lines(self) -> list[tuple[str, str]]:
        lines = super()._lines()
        if self.gap is not None and self.status != "optimal":
            lines.append(("lower bound", f"{self.lower_bound:.10g} (gap {self.gap:.3%})"))
        how = f"{self.method}, seed {self.seed}, {self.iterations:,} iterations"
        return [*lines, ("status", f"{self.status} after {self.seconds:.3g} s ({how})")]
