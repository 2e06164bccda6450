"""The trade-off between routing and assignment cost."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from .. import checks
from ..io.text.file import PathLike
from ..model.instance import Instance, assemble, checked_instance, costs_of, options_of
from ..plans.pricing import evaluate
from ..search import Parameters
from ..uncertainty.confidence import Confidence
from .sweeps.cell import make_cells
from .sweeps.grid import MAX_CELLS, listed, open_checkpoint
from .sweeps.search import Settings
from .sweeps.table import Sweep
from .sweeps.waves import Solver, Tally


def trade_off(
    instance: Instance,
    confidence: Confidence | None = None,
    *,
    budgets: int | Iterable[float] = 10,
    method: str = "hybrid",
    seed: int = 0,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    workers: int = 1,
    parameters: Parameters | None = None,
    executor: Executor | None = None,
    checkpoint: PathLike | None = None,
    callback: Tally | None = None,
) -> Sweep:
    """Find the cheapest ring within each of several budgets on the assignment cost.

    Each cell is the instance with ``objective="routing"`` and one `max_assignment_cost`, so its
    `cost` is routing plus opening cost. That never rises with the budget, under any method.

    Parameters
    ----------
    instance
        The problem.
    confidence
        How to make fuzzy data crisp. None takes the modes.
    budgets
        The budgets, or how many to space evenly from the least possible assignment cost to that of
        the cheapest ring, but not beyond the instance's own `max_assignment_cost`. Finding those
        ends takes two more searches. If they find no plan, there is one cell, which says why.
    method, seed, time_limit, max_iterations, workers, parameters, executor, checkpoint, callback
        As for `sweep`.
    """
    checked_instance(instance)
    if isinstance(budgets, Iterable):
        asked: int | list[float] = [
            checks.number(budget, f"budgets[{place}]", 0, checks.MAX_MAGNITUDE)
            for place, budget in enumerate(listed(budgets, "budgets"))
        ]
    else:
        asked = checks.integer(budgets, "the number of budgets", 2, MAX_CELLS)
    settings = Settings(
        method=method,
        seed=seed,
        time_limit=time_limit,
        max_iterations=max_iterations,
        workers=workers,
        parameters=parameters,
    ).checked(_within(instance, 0))
    ends = make_cells((end, confidence) for end in _ends(instance))
    saved = open_checkpoint(checkpoint, instance, settings, (confidence, asked))
    solver = Solver(settings, executor, saved, callback)

    if isinstance(asked, int):
        plans = solver.solve(ends, counted=False)
        if not any(plan.feasible for plan in plans):
            return Sweep(plans[:1], budgets=(math.inf,))
        totals = [evaluate(instance, p, confidence).assignment_cost for p in plans if p.feasible]
        limit = math.inf if instance.max_assignment_cost is None else instance.max_assignment_cost
        low, high = np.minimum((min(totals), max(totals)), limit)
        asked = np.unique(np.linspace(low, high, asked)).tolist()
    cells = make_cells((_within(instance, budget), confidence) for budget in asked)
    return Sweep(solver.solve(cells), budgets=tuple(asked))


def _within(instance: Instance, budget: float) -> Instance:
    return instance.replace(objective="routing", max_assignment_cost=budget)


def _ends(instance: Instance) -> tuple[Instance, Instance]:
    """Return the instance with only its assignment costs, and with all its costs but those."""
    options = options_of(instance) | {"objective": "total", "max_assignment_cost": None}
    routing, assignment = costs_of(instance).routing, costs_of(instance).assignment
    if assignment.lengths is None:  # Distances default to assignment costs, which are about to go.
        options["distance"] = instance.distance
    return (
        assemble(routing.free(), assignment, options | {"opening_cost": None}),
        assemble(routing, assignment.free(), options),
    )
