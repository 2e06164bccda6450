"""Plans and results as JSON. Nodes are named by their labels."""

from typing import Any, get_args

from ... import checks
from ...crisp.covering import UNASSIGNED
from ...crisp.solution import Status
from ...errors import InputError
from ...model.labels import Labels, numbered
from ...plans.plan import Plan, Result
from ...uncertainty.confidence import APPROACHES, Confidence, levels_of
from ..text.document import (
    amount_from,
    checked_document,
    header,
    labels_from,
    list_from,
    named,
    number_from,
    numbers_from,
    plain,
    required_keys,
)

_COSTS = ("cost", "routing_cost", "assignment_cost", "opening_cost")
_SEARCH = ("status", "lower_bound", "gap", "method", "seed", "iterations", "seconds")


def confidence_to_dict(confidence: Confidence | None) -> dict[str, Any] | None:
    """Return the approach and its three levels."""
    return None if confidence is None else {"approach": confidence.approach} | levels_of(confidence)


def confidence_from_dict(stored: Any) -> Confidence | None:
    """Undo `confidence_to_dict`."""
    if stored is None:
        return None
    if not isinstance(stored, dict):
        raise InputError(f"confidence must be an object or null, not {stored!r:.60}")
    with required_keys():
        approach = APPROACHES[checks.choice(stored["approach"], "approach", APPROACHES)]
        levels = ("beta", "gamma", "eta", "chance")[: 3 + ("chance" in stored)]
        return approach(**{level: number_from(stored[level], level) for level in levels})


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """Return everything about a plan or a result as plain JSON values."""
    labels = plan.labels or numbered(len(plan.assignment))
    document = header("result" if isinstance(plan, Result) else "plan")
    document |= {key: plain(getattr(plan, key)) for key in (*_COSTS, "feasible", "violations")}
    document["fuzzy_cost"] = plain(named(plan.fuzzy_cost))
    document["confidence"] = confidence_to_dict(plan.confidence)
    if isinstance(plan, Result):
        document |= {key: plain(getattr(plan, key)) for key in (*_SEARCH, "history")}
    return document | {
        "ring": [labels[hub] for hub in plan.ring],
        "labels": None if plan.labels is None else list(plan.labels),
        "assignment": [None if hub == UNASSIGNED else labels[hub] for hub in plan.assignment],
    }


def plan_from_dict(stored: object) -> Plan:
    """Undo `plan_to_dict`."""
    document = checked_document(stored, "result", "plan")
    with required_keys():
        hubs = list_from(document["assignment"], "assignment")
        labels = None if document["labels"] is None else labels_from(document["labels"], "labels")
        if not hubs or (labels is not None and len(set(map(str, labels))) != len(hubs)):
            raise InputError("labels must hold a distinct label for each entry of assignment")
        index = Labels(labels or numbered(len(hubs)))
        fields: dict[str, Any] = {key: number_from(document[key], key) for key in _COSTS}
        fields |= {
            "fuzzy_cost": amount_from(document["fuzzy_cost"], "fuzzy_cost"),
            "ring": tuple(map(index.find, labels_from(document["ring"], "ring"))),
            "assignment": tuple(UNASSIGNED if hub is None else index.find(hub) for hub in hubs),
            "violations": tuple(map(str, list_from(document["violations"], "violations"))),
            "confidence": confidence_from_dict(document["confidence"]),
            "labels": labels,
        }
        if document["format"] == header("plan")["format"]:
            return Plan(**fields)
        history, bound = numbers_from(document["history"], "history"), document["lower_bound"]
        if history.shape != (0,) and history.shape[1:] != (2,):
            raise InputError("history must be a list of [seconds, cost]")
        fields["status"] = checks.choice(document["status"], "status", get_args(Status))
        return Result(
            **fields,
            lower_bound=None if bound is None else number_from(bound, "lower_bound"),
            method=str(document["method"]),
            seed=checks.integer(document["seed"], "seed", 0, 2**64 - 1),
            iterations=checks.integer(document["iterations"], "iterations"),
            seconds=number_from(document["seconds"], "seconds"),
            history=tuple(map(tuple, history.tolist())),
        )
