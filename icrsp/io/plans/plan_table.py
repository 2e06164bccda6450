"""Plans as tables with one row for each node."""

from typing import Any

import numpy as np

from ...crisp.covering import Covering
from ...model.instance import Instance, costs_of
from ...model.labels import Label
from ...plans.plan import Plan
from ...uncertainty.confidence import or_modes
from ..tables.headers import PLAN_COLUMNS
from ..tables.sheet import Sheet
from ..tables.table import Table
from ..text.output import unescaped

COLUMNS = ("node", "role", "ring_order", "hub", "distance", "cost")


def plan_rows(plan: Plan, instance: Instance, labels: tuple[Label, ...]) -> list[list[Any]]:
    """Return `COLUMNS` for each node. A hub's cost is its link to the next, plus its opening."""
    confidence = or_modes(plan.confidence)
    covering = Covering(instance, confidence)
    nodes, ring, hubs = np.arange(instance.n), np.array(plan.ring), np.array(plan.assignment)
    served_by = np.where(hubs < 0, nodes, hubs)
    distances = covering.distances(nodes, served_by).tolist()
    costs = np.array(covering.prices(nodes, served_by))
    costs[ring] = confidence.routing(costs_of(instance).routing.at(ring, np.roll(ring, -1)))
    if instance.opening_cost is not None:
        costs[ring] += np.broadcast_to(confidence.routing(instance.opening_cost), instance.n)[ring]

    order = {hub: place for place, hub in enumerate(plan.ring, 1)}
    rows: list[list[Any]] = []
    for node, (hub, cost) in enumerate(zip(plan.assignment, costs.tolist(), strict=True)):
        if hub < 0:
            rows.append([labels[node], "uncovered", None, None, None, None])
        else:
            role = "assigned" if hub != node else "depot" if node == instance.depot else "hub"
            rows.append([labels[node], role, order.get(node), labels[hub], distances[node], cost])
    return rows


def read_plan_table(sheet: Sheet, header: int) -> list[tuple[str, str]]:
    """Return the place and the label of each row that has a ring order, in that order."""
    table = Table(sheet, header, PLAN_COLUMNS)
    sheet, column, label = table.sheet, table.take("ring_order"), table.candidates["label"][0]
    order, names = sheet.numbers([column], blanks=("", "-"))[:, 0], sheet.column(label)
    rows = np.argsort(order, kind="stable")[: np.count_nonzero(~np.isnan(order))]
    repeated = np.zeros(len(order), dtype=bool)
    repeated[rows[1:]] = order[rows[1:]] == order[rows[:-1]]
    sheet.refuse_where(repeated, [column], "is the place of an earlier row too")
    return [(sheet.place(row, label), unescaped(names[row])) for row in rows.tolist()]
