"""Branch and cut after Labbé, Laporte, Rodríguez Martín and Salazar González (2004).

This module starts the search and watches it. `prove.py` is the algorithm.
"""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from importlib.util import find_spec

from ...crisp.problem import Problem
from ...errors import InputError, missing_extra
from ...model.instance import Instance
from .. import hybrid
from ..run import Progress, Run
from .proof import Proof

MAX_NODES = 1_000
_POLL_SECONDS = 0.01
_WIND_DOWN_SECONDS = 0.05
# With less time than this, the hybrid's own stop rule may come too late to leave time for a bound.
_SHORT_SECONDS = 1.0


@dataclass(frozen=True, kw_only=True)
class ExactParameters:
    """Settings of the exact method.

    Attributes
    ----------
    warm_start
        Run the hybrid first. Without it, the search starts from `initial` or from no plan.
    """

    warm_start: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.warm_start, bool):
            raise InputError(f"warm_start must be True or False, not {self.warm_start!r:.60}")


def refuse(instance: Instance, run: Run) -> None:
    """Raise if the instance is too large or the solvers are not installed."""
    if instance.n > MAX_NODES:
        raise InputError(
            f"method 'exact' takes at most {MAX_NODES:,} nodes, but the instance has "
            f"{instance.n:,}: use method 'hybrid'"
        )
    if not (find_spec("highspy") and find_spec("pyscipopt")):
        raise missing_extra("method 'exact'", "exact")


def search(problem: Problem, run: Run, parameters: ExactParameters) -> None:
    """Find a plan, then prove it optimal or find a better one."""
    run.lower_bound = 0.0
    if parameters.warm_start:
        _warm_start(problem, run)
    if run.should_stop():
        return

    # A solver cannot be stopped inside an LP, and it swallows an exception raised in a callback.
    # So the solvers get a thread, while this one stays free for Ctrl-C, the clock and the callback.
    proof = Proof(problem, run)
    pool = ThreadPoolExecutor(1, "icrsp-exact")
    work = pool.submit(_prove, proof)
    try:
        while not wait([work], _POLL_SECONDS).done:
            proof.copy_to(run)
            # The solvers apply the target and the node limit themselves, so that results repeat.
            if not proof.stopped and run.should_stop():
                return
        proven = work.result()
    finally:
        proof.halted = True
        pool.shutdown(wait=False)
        proof.copy_to(run)
        wait([work], _WIND_DOWN_SECONDS)
    if proven:
        run.stop("infeasible" if run.ring is None else "optimal")
    run.should_stop()


def _prove(proof: Proof) -> bool:
    from .prove import prove  # Loads the solvers.

    return prove(proof)


def _warm_start(problem: Problem, run: Run) -> None:
    """Run the hybrid to its own stop, for at most half of the time."""
    seconds = run.seconds_left
    halfway = time.perf_counter() + seconds / 2

    def relay(progress: Progress) -> bool:
        run._report(min(progress.cost, run.cost), 0)
        return run.status is not None or time.perf_counter() >= halfway

    inner = Run(
        started=run.started,
        deadline=halfway if seconds < _SHORT_SECONDS else math.inf,
        seed=run.seed,
        workers=run.workers,
        target=run.target,
        initial=run.initial,
        callback=relay,
        best=run.best,
        cost=run.cost,
        history=run.history,
    )
    try:
        hybrid.search(problem, inner, hybrid.HybridParameters())
    finally:
        inner.stop("converged")
        inner.collect()
        run.best, run.cost = inner.best, inner.cost
    if inner.status in ("optimal", "infeasible"):
        run.stop(inner.status)
