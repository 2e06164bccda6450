"""The algorithm: settle the tiny rings, solve the root, drop columns, branch."""

import math

import numpy as np

from .few_hubs import search_hub_sets
from .formulation import Formulation
from .proof import Proof
from .root import solve_root
from .tree import search_tree

_TREE_COLUMNS = 60  # For each node, in the first tree.
_GROWTH = 3


def prove(proof: Proof) -> bool:
    """Return whether the best plan was proven optimal, or the lack of one certain."""
    # A single ring of one or two hubs lacks two distinct links at a hub, so it is treated apart.
    problem, several = proof.problem, proof.pricer.depots.any()
    parts = [True] if not several and problem.min_size <= 2 else []
    parts += [False] if not parts or min(problem.max_size, problem.n) >= 3 else []
    for tiny in parts:
        proof.begin_part(last=tiny == parts[-1])
        while not (proof.complete or proof.stopped):
            model = Formulation(proof, tiny=tiny)
            search_hub_sets(model, proof)
            if proof.active:
                _branch_and_cut(model, proof)
        if not proof.complete:
            return False
    return True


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
