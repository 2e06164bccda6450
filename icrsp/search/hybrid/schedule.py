"""How the hybrid search shares its time among its phases."""

import math

from . import medians
from .phases import Phases

_SMALLEST, _LARGEST = 8, 1_024
# A smaller population does no better than annealing a plan with the outline of a coarse problem.
_WORTH_AN_OUTLINE = 20
_MOST_STORED_NODES = 20_000_000
_POLISH_KICKS = 1_000
_SCALING = 0.8  # Speed grows as this power of the workers: 1.74 for two.
_WARM = 0.2  # This share of the melting point mends a plan and keeps its outline.
_ANNEALED = 0.6  # On a sparse ring, small moves get this share of the time, and kicks the rest.
_KICKED = 0.5  # After a population, kicks get this share of the time that it took.
_KICK_HEAT, _LAST_KICK_HEAT = 0.3, 0.05


def improve(phases: Phases, patience: int, outlined: bool) -> None:
    """Breed populations of growing size, or anneal where not even a small one would converge.

    `outlined` says that a coarse problem has settled the outline of the first plan.
    """
    run, sites = phases.run, phases.problem.kernel.site_count
    if phases.priced and not outlined:  # This finds the price of the budget.
        phases.anneal(min(1e-4 * sites, 0.05 * phases.seconds_left or 1), 1.0)
    each = _member_seconds(phases.polish(min(5 * sites, _POLISH_KICKS)), sites) / run.workers
    phases.try_rings(medians.suggestions(phases.problem, phases.hubs, run.cost))
    # A search that is sized to the deadline finds its best plan near it, however many work on it.
    # To reach a target sooner, they first do one worker's search in a part of the time.
    if phases.timed and run.target > -math.inf:
        phases.spare_seconds = run.seconds_left * (1 - run.workers**-_SCALING)

    if _affordable(phases, each) >= (_WORTH_AN_OUTLINE if outlined else _SMALLEST):
        if _breed(phases, each, patience):
            return
    elif phases.sparse:
        phases.anneal(_ANNEALED * phases.seconds_left, _WARM if outlined else 1.0)
        phases.kick(phases.seconds_left, _LAST_KICK_HEAT)
    else:
        phases.kick(phases.seconds_left, _KICK_HEAT)
    if phases.timed:
        phases.spare_seconds = 0.0
        phases.kick(phases.seconds_left, _LAST_KICK_HEAT)
        phases.should_stop()  # A phase may end on its own clock, before the run hears of it.


def needs_outline(sites: int, share: float, seconds: float) -> bool:
    """Guess, before any search, whether the time is too short to breed a fair population."""
    return seconds < _WORTH_AN_OUTLINE * _member_seconds(15e-6 / share, sites)


def _member_seconds(kick_seconds: float, sites: int) -> float:
    """Guess the time that a population takes to converge, for each of its members."""
    return 1.2 * kick_seconds * sites * (1 + sites / 10_000)


def _affordable(phases: Phases, each: float) -> int:
    size = int(0.9 * phases.seconds_left / each)
    return min(size, _LARGEST, _MOST_STORED_NODES // phases.problem.n)


def _breed(phases: Phases, each: float, patience: int) -> bool:
    """Breed while a population can be afforded. Return whether more would be of no use."""
    run, size, stalled = phases.run, _SMALLEST, 0.0
    while not phases.should_stop() and (phases.timed or stalled < patience):
        affordable = _affordable(phases, each)
        if affordable < _SMALLEST:
            if not phases.spare_seconds:
                return False
            phases.spare_seconds = 0.0
            continue
        # One large population does better than two small ones.
        size = affordable if affordable < 3 * size and (phases.timed or not stalled) else size
        size = min(size, affordable)
        started, before = phases.clock, run.cost
        agreed = phases.evolve(size)
        seconds = max(phases.clock - started, 1e-9)
        if phases.problem.budget < math.inf:  # Its price can hide the best plan that keeps to it.
            phases.anneal(min(0.15 * seconds, phases.seconds_left), _WARM)
            phases.kick(min(0.15 * seconds, phases.seconds_left), _KICK_HEAT)
        elif not agreed and phases.sparse:  # Breeding is lost here, and small moves may not be.
            phases.anneal(min((1 + 2 * stalled) * seconds / 2, phases.seconds_left), 1.0)
        elif not agreed or run.cost < before:  # Kicks find links and hubs that no member had.
            phases.kick(min(_KICKED * seconds, phases.seconds_left), _KICK_HEAT)
        # A population that ends above the best plan is a weaker sign that there is no better one.
        stalled = 0 if run.cost < before else stalled + (1 if agreed else 0.5)
        if size == _LARGEST and stalled:
            break
        each, size = seconds / size, 2 * size
    return True
