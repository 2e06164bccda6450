"""Answers that need no search: a first plan for a huge instance, and a proof for a tied one."""

import numpy as np

from ...checks import Nodes
from ...crisp.covering import TOLERANCE
from ...crisp.problem import CoordinateCosts, MatrixCosts, Problem, SiteCosts
from ...crisp.solution import Solution
from ..run import Run


def offer_full_ring(problem: Problem, run: Run, order: Nodes) -> None:
    """Offer the ring through every node, so that a run stopped during set-up still has a plan."""
    if problem.forbidden.any() or problem.max_size < problem.n:
        return
    costs, following = problem.costs, np.concatenate([order[1:], order[:1]])
    if isinstance(costs, CoordinateCosts):
        routing = costs.routing_weight * costs.geometry.lengths(order, following).sum()
    elif isinstance(costs, SiteCosts):
        routing = costs.routing[costs.place[order], costs.place[following]].sum()
    else:
        routing = costs.routing[order, following].sum()
    run.offer(Solution.of_ring(order), float(routing + problem.opening.sum()))


def simple_bound(problem: Problem) -> float:
    """Return the cost of a plan in which every node had its cheapest link or its cheapest hub.

    Only instances full of ties reach it, and they would otherwise use up a whole time limit.
    """
    costs, n = problem.costs, problem.n
    if not isinstance(costs, MatrixCosts) or problem.min_size < 2 or not _first_row_is_tied(costs):
        return 0.0
    others = ~np.eye(n, dtype=np.bool_)
    on = costs.routing.min(axis=1, where=others, initial=np.inf) + problem.opening
    off = np.minimum(costs.assignment.min(axis=1, where=others, initial=np.inf), problem.penalty)
    off = np.where(np.isinf(off), np.inf, off if problem.assignment_share else 0.0)
    if np.isinf(on).any():
        return 0.0
    fixed = problem.required | np.isinf(off)
    free = np.flatnonzero(~fixed)
    free = free[np.argsort(on[free] - off[free])]
    least, most = (max(0, size - fixed.sum()) for size in (problem.min_size, problem.max_size))
    fixed[free[: np.clip(np.count_nonzero(on[free] < off[free]), least, most)]] = True
    return float(np.where(fixed, on, off).sum()) * (1 + TOLERANCE)


def _first_row_is_tied(costs: MatrixCosts) -> bool:
    """A quick sign of whether the bound is worth reading every cost for."""
    row = costs.routing[0, 1:]
    return bool(4 * np.count_nonzero(row == row.min()) > len(row))
