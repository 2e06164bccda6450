"""Minimise a quantile of the total routing cost, by a few searches on linear stand-ins for it.

No kernel knows of random or rough costs, so this serves every method and every search.
"""

from collections.abc import Callable

from ...crisp.problem import Problem
from ...uncertainty.chance import Normal, Rough
from ..run import Run
from . import normal, rough
from .series import Series


def minimise(problem: Problem, run: Run, search: Callable[[Problem, Run], None]) -> None:
    """Run a search once, or as often as the problem's `risk` needs."""
    if problem.risk is None:
        search(problem, run)
        return
    series, spread = Series(problem, run, search), problem.risk.spread
    if isinstance(spread, Normal):
        normal.minimise(series, spread, problem.risk.chance)
    else:
        assert isinstance(spread, Rough)
        rough.minimise(series, spread, problem.risk.chance)
