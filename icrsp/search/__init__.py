"""The search methods, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..crisp.problem import Problem
from ..model.instance import Instance
from . import exact, hybrid
from .genetic import bbea, mga
from .run import Run

Parameters: TypeAlias = (
    hybrid.HybridParameters | mga.MGAParameters | bbea.BBEAParameters | exact.ExactParameters
)


@dataclass(frozen=True)
class Method:
    """What `solve` needs to know of a method.

    `refuse` raises for an option or a size that the method does not support, before anything is
    allocated. `search` leaves its best plan, and its reason for stopping, in the run.
    """

    parameters: type[Parameters]
    search: Callable[[Problem, Run, Any], None]
    refuse: Callable[[Instance, Run], None] = lambda instance, run: None
    needs_tables: bool = False


METHODS = {
    "hybrid": Method(hybrid.HybridParameters, hybrid.search),
    "mga": Method(mga.MGAParameters, mga.search, mga.refuse, needs_tables=True),
    "bbea": Method(bbea.BBEAParameters, bbea.search, bbea.refuse, needs_tables=True),
    "exact": Method(exact.ExactParameters, exact.search, exact.refuse, needs_tables=True),
}
