"""Clients and candidate sites, as the options that they stand for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..axes import Axis
from ..uncertainty.amount import Amount, each_part
from ..uncertainty.fuzzy import as_amount
from .checking import check_naming, refuse_lone_penalty
from .frames import NodeOrder
from .options import OPTIONS, Form

OF_CLIENTS = ("node_weight", "demand", "penalty")  # A candidate site has none of these.


def with_sites(
    options: dict[str, Any], clients: Sequence[int], sites: Sequence[int], n: int
) -> dict[str, Any]:
    """Make the sites optional and the clients forbidden, but for those chosen as hubs.

    There is no depot unless one is given, and one penalty for all is not for the sites.
    """
    options = {"depot": None} | options
    finder, sets = check_naming(options, n), {}
    for key, option in OPTIONS.items():
        if option.form is Form.NODE_SET and options.get(key) is not None:
            options[key] = sets[key] = finder.node_set(options[key], key)
    hubs = {*sets.get("required", ()), *sets.get("depots", ())}
    if options["depot"] is not None:
        hubs.add(finder.node(options["depot"], "depot"))
    refuse_lone_penalty(options)
    penalty = options.get("penalty")
    if penalty is not None and not (penalty := as_amount(penalty, "penalty")).shape:
        is_site = np.isin(np.arange(n), sites)
        options["penalty"] = each_part(penalty, lambda part: np.where(is_site, 0.0, part))
    options["forbidden"] = sorted({*sets.get("forbidden", ())} | (set(clients) - hubs))
    options["optional"] = sorted({*sets.get("optional", ()), *sites})
    return options


def padded(options: dict[str, Any], clients: Axis, sites: int) -> dict[str, Any]:
    """Add zeros for the sites to the options that have a value for each client alone."""
    options = dict(options)
    for key in OF_CLIENTS:
        value = options.get(key)
        try:
            shape = value.shape if isinstance(value, Amount) else np.shape(value)  # type: ignore[arg-type]
        except ValueError:
            continue  # It is refused with the other options.
        if shape == (len(clients),):
            value = NodeOrder({}, index=clients).rows(value, key)
            options[key] = extended(value, 0, sites)
    return options


def extended(value: Any, before: int, after: int) -> Any:
    """Put zeros around an array, or around each part of an amount."""
    if isinstance(value, Amount):
        return each_part(value, lambda part: np.pad(part, (before, after)))
    return np.pad(value, (before, after))
