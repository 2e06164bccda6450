"""The state of a proof: the best plan, the lower bound, and what a better plan may cost."""

import math
from fractions import Fraction

import numpy as np

from ...checks import Floats, Indices, Nodes
from ...crisp.covering import TOLERANCE
from ...crisp.problem import MatrixCosts, Problem
from ...crisp.solution import Solution
from ..run import Run

# A plan is optimal when none is cheaper by this share of `Proof.magnitude`.
_PRECISION = 1e-10
# The solvers' tolerances are absolute, so costs are scaled anew once the best falls this far.
_RESCALE = 10
_MOST_STEPS = 10**8


class Proof:
    """The solvers' thread writes here, and the caller's thread reads.

    Attributes
    ----------
    magnitude
        No plan of interest costs more.
    step
        Every plan of interest costs a multiple of this. It is 0 if the costs have no such divisor.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        assert isinstance(problem.costs, MatrixCosts)
        self.problem, self.tables = problem, problem.costs
        self.best: tuple[Nodes | None, float] = (run.ring, run.cost)
        self.bound = 0.0
        self.nodes, self.max_nodes = 0, run.max_iterations
        self.halted = False
        self.magnitude = self.step = 0.0
        self._goal = run._goal

    @property
    def cost(self) -> float:
        """The cost of the best plan; `inf` without one."""
        return self.best[1]

    @property
    def cutoff(self) -> float:
        """Every plan that is better than the best costs less than this."""
        if self.cost == math.inf:
            return 1.01 * self.magnitude
        return self.cost - max(0.98 * self.step, _PRECISION * self.magnitude)

    @property
    def complete(self) -> bool:
        """Whether no better plan exists."""
        return self.bound >= self.cost

    @property
    def stopped(self) -> bool:
        """Whether one of the caller's stop rules applies."""
        return self.halted or self.cost <= self._goal or self.nodes >= self.max_nodes

    @property
    def outgrown(self) -> bool:
        """Whether the best plan is too cheap for the present scale."""
        return self.cost * _RESCALE < self.magnitude

    @property
    def active(self) -> bool:
        """Whether the solvers should go on with the present formulation."""
        return not (self.complete or self.stopped or self.outgrown)

    def calibrate(self, costs: Floats, big_m: float) -> None:
        """Set `magnitude` and `step`, given every cost and a limit on any plan's total."""
        self.magnitude = min(self.cost, big_m) or 1.0
        self.step = common_step(costs[costs <= self.magnitude * (1 + TOLERANCE)], self.magnitude)

    def raise_bound(self, value: float) -> None:
        """Take a solver's word that no plan better than the best costs less than `value`."""
        if value >= self.cutoff and not self.outgrown:
            self.bound = self.cost
            return
        value = min(value, self.cutoff) - _PRECISION * self.magnitude
        if self.step and value > 0:
            value = math.ceil(value / self.step - 0.01) * self.step
        self.bound = max(self.bound, min(value, self.cost))

    def hub_cost(self, hubs: Indices) -> float:
        """Return all but the routing cost of a set of allowed hubs; `inf` if it is infeasible."""
        problem = self.problem
        if problem.required[hubs].sum() < problem.required.sum():
            return math.inf
        if not problem.min_size <= len(hubs) <= problem.max_size:
            return math.inf
        assignment = float(self.tables.assignment[np.arange(problem.n), self.assign(hubs)].sum())
        if assignment == math.inf or assignment > problem.budget:
            return math.inf
        return float(problem.opening[hubs].sum()) + problem.assignment_share * assignment

    def assign(self, hubs: Indices) -> Indices:
        """Return each node's hub."""
        chosen: Indices = hubs[self.tables.preference[:, hubs].argmin(axis=1)]
        chosen[hubs] = hubs
        return chosen

    def offer(self, ring: Nodes) -> None:
        """Price a ring from the tables, free of any solver's tolerance, and keep it if best."""
        cost = self.hub_cost(ring) + float(self.tables.routing[ring, np.roll(ring, -1)].sum())
        if cost < self.cost * (1 - TOLERANCE):
            self.best = (ring, cost)

    def copy_to(self, run: Run) -> None:
        """Hand over the plan, the bound and the count."""
        bound, (ring, cost) = self.bound, self.best
        if ring is not None:
            run.offer(Solution.of_ring(ring), cost)
        run.lower_bound, run.iterations = min(bound, run.cost), self.nodes


def common_step(costs: Floats, magnitude: float) -> float:
    """Return the greatest common divisor of real numbers, or 0 if it is negligible."""
    values = np.unique(costs[costs > 0])
    step = float(values[0]) if values.size else 0.0
    while step * _MOST_STEPS >= magnitude:
        multiples = values / step
        uneven = multiples[np.abs(multiples - multiples.round()) > TOLERANCE * multiples]
        if not uneven.size:
            return step
        parts = Fraction(uneven[0]).limit_denominator(10**6).denominator
        if parts == 1:
            break
        step /= parts
    return 0.0
