"""Possibility and necessity by brute force on a grid, from equations 1 to 3 of the paper."""

import numpy as np
from hypothesis import strategies as st

from icrsp import TFN

STEPS = 200
GRID = np.arange(-STEPS, 14 * STEPS + 1) / STEPS
# Sides are vertical or at least 1 wide, so a supremum on the grid is short by at most one step.
ERROR = 1.01 / STEPS

# So few corners make crisp, one-sided and touching numbers common.
numbers = st.lists(st.integers(0, 6), min_size=3, max_size=3).map(lambda ends: TFN(*sorted(ends)))
crisp_values = st.integers(-2, 28).map(lambda quarters: quarters / 4)
levels = st.floats(0, 1)


def membership(number, x=GRID):
    if not isinstance(number, TFN):
        return 1.0 * (x == number)
    degree = 1.0 * (x == number.mode)
    rising, falling = (number.low < x) & (x < number.mode), (number.mode < x) & (x < number.high)
    degree[rising] = (x[rising] - number.low) / (number.mode - number.low)
    degree[falling] = (number.high - x[falling]) / (number.high - number.mode)
    return degree


def possibility_less(a, b, or_equal):
    """sup min(membership of x in a, membership of y in b) over x < y, or x <= y."""
    best_up_to = np.maximum.accumulate(membership(a))
    if not or_equal:
        best_up_to = np.append(0.0, best_up_to[:-1])
    return np.minimum(best_up_to, membership(b)).max()


def necessity_less(a, b, or_equal):
    """One less the possibility of the opposite."""
    return 1 - possibility_less(b, a, not or_equal)
