"""The integer program for rings of three or more hubs, but for the rows in `cuts.py`."""

import numpy as np

from ...checks import Floats, Indices, Nodes
from .combs import Combs
from .connections import Connections
from .proof import Proof
from .rows import Rows, link, on_ring, spoke

# What the best plan costs in the solvers' units: their tolerances are then far below a proof's.
_SCALED_MAGNITUDE = 1e6


class Formulation:
    """Columns are numbered as in `rows.py`.

    Attributes
    ----------
    costs
        Each column's cost, times `scale`.
    floors
        No plan that uses the column costs less, unless it is no better than the best.
        The root raises them, and a column is dropped once its floor reaches the cutoff.
    equations, inequalities
        The rows that are always present.
    """

    def __init__(self, proof: Proof) -> None:
        self.problem, self.tables, self.n = proof.problem, proof.tables, proof.problem.n
        self.combs = Combs(self.tables.routing)
        self.connections = Connections(self.tables.routing, self.problem.required)
        costs = self._costs()
        dearest = np.where(np.isfinite(costs), costs, 0.0).max(axis=2)
        # A node's row holds one link of a ring, or two if only i < j is stored.
        proof.calibrate(costs.ravel(), float(2 * dearest[0].sum() + dearest[1].sum()))
        self.scale = _SCALED_MAGNITUDE / proof.magnitude
        self.floors = costs.ravel()
        usable = self.floors < proof.cutoff
        self.costs = np.where(usable, self.floors, 0.0) * self.scale
        self.equations = self._equations(np.flatnonzero(usable))
        self.inequalities = self._inequalities(np.flatnonzero(usable))

    def columns_of(self, ring: Nodes, assignment: Indices) -> Indices:
        """Return the columns that are 1 in a plan."""
        everyone = np.arange(self.n)
        return np.concatenate([self.links_of(ring), spoke(self.n, everyone, assignment)])

    def links_of(self, ring: Nodes) -> Indices:
        """Return the columns of a ring's links."""
        ends = np.array([ring, np.roll(ring, -1)])
        tail, head = np.sort(ends, axis=0) if self.problem.symmetric else ends
        return link(self.n, tail, head)

    def point(self, columns: Indices, values: Floats | float) -> tuple[Floats, Floats]:
        """Spread a solver's values over the matrices x and y."""
        both = np.zeros((2, self.n, self.n))
        both.ravel()[columns] = values
        return both[0], both[1]

    def raise_floors(self, floors: Floats) -> None:
        """Take new floors. A link or a spoke also has the floors of the hubs that it needs."""
        np.maximum(self.floors, floors, out=self.floors)
        links, spokes = self.floors.reshape(2, self.n, self.n)
        hubs = spokes.diagonal().copy()
        np.maximum(links, np.maximum(hubs, hubs[:, None]), out=links)
        np.maximum(spokes, hubs, out=spokes)

    def _costs(self) -> Floats:
        problem, tables = self.problem, self.tables
        links = tables.routing.copy()
        links[problem.forbidden] = links[:, problem.forbidden] = np.inf
        np.fill_diagonal(links, np.inf)
        if problem.symmetric:
            links[np.tril_indices(self.n)] = np.inf

        # No node goes past a hub that is certain to be on the ring.
        fallback = tables.preference[:, problem.required].min(axis=1, initial=np.inf)
        possible = np.isfinite(tables.assignment) & (tables.assignment <= problem.budget)
        possible &= (tables.preference <= fallback[:, None]) & ~problem.required[:, None]
        spokes = np.full_like(links, np.inf)
        spokes[possible] = problem.assignment_share * tables.assignment[possible]
        np.fill_diagonal(spokes, problem.opening)
        spokes[:, problem.forbidden] = np.inf
        return np.array([links, spokes])

    def _equations(self, columns: Indices) -> Rows:
        """Each node has one hub, and each hub has two links: one out and one in, if directed."""
        n, nodes = self.n, np.arange(self.n)
        links, spokes = columns[columns < n * n], columns[columns >= n * n]
        out, into = n, n if self.problem.symmetric else 2 * n
        return Rows.of(
            n,
            np.arange(into + n) < n,
            (spokes // n - n, spokes, 1),
            (out + links // n, links, 1),
            (into + links % n, links, 1),
            (out + nodes, on_ring(n, nodes), -1),
            (into + nodes, on_ring(n, nodes), -1),
        )

    def _inequalities(self, columns: Indices) -> Rows:
        """The ring's size, and the budget."""
        n, problem = self.n, self.problem
        hubs = on_ring(n, np.arange(n))
        rows = Rows.of(
            n, [problem.max_size, -max(3, problem.min_size)], (0, hubs, 1), (1, hubs, -1)
        )
        if 0 < problem.budget < np.inf:
            spokes = columns[columns >= n * n]
            shares = self.tables.assignment.ravel()[spokes - n * n] / problem.budget
            rows = Rows.stack([rows, Rows.of(n, [n], (0, spokes, n * shares))])
        return rows
