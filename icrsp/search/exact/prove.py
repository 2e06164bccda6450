"""The algorithm: try the tiny rings, solve the root, drop columns, branch."""

import math

import numpy as np

from .formulation import Formulation
from .proof import Proof
from .root import solve_root
from .tree import search_tree

_TREE_COLUMNS = 60  # For each node, in the first tree.
_GROWTH = 3


def prove(proof: Proof) -> bool:
    """Return whether the best plan was proven optimal, or the lack of one certain."""
    _try_tiny_rings(proof)
    if min(proof.problem.max_size, proof.problem.n) < 3 and not proof.stopped:
        proof.bound = proof.cost
    while not (proof.complete or proof.stopped):
        _branch_and_cut(Formulation(proof), proof)
    return proof.complete


def _try_tiny_rings(proof: Proof) -> None:
    """Rings of one and two hubs have no two distinct links at a hub, so the LP leaves them out."""
    problem = proof.problem
    if problem.min_size > 2:
        return
    allowed = np.flatnonzero(~problem.forbidden).tolist()
    required = np.flatnonzero(problem.required).tolist()
    for first in required[:1] or allowed:
        for second in allowed:
            if proof.stopped:
                return
            if required or first <= second:
                proof.offer(np.unique(np.array([first, second], dtype=np.int32)))


def _branch_and_cut(model: Formulation, proof: Proof) -> None:
    root_cuts = solve_root(model, proof)
    proof.nodes += 1
    # A poor plan rules out few columns. Then a small tree first looks for plans near the bound.
    size = _TREE_COLUMNS * model.n
    while proof.active:
        floors = np.sort(model.floors[model.floors > proof.bound * (1 + 1e-6)])
        limit = floors[size] if size < len(floors) else math.inf
        search_tree(model, proof, root_cuts, min(float(limit), proof.cutoff))
        size *= _GROWTH
