"""The names under which pickles from release 0.1 look for their classes and functions."""

import sys
from types import ModuleType
from typing import Any

from .model import geometry, instance
from .model.costs import Cost
from .model.lengths import Lengths, LengthTable
from .plans import plan
from .search import exact, hybrid, run
from .search.genetic import bbea, mga
from .studies import assessment
from .studies.sweeps import table
from .uncertainty import amount, confidence, fuzzy


def _assemble(lengths: Any, routing: Any, assignment: Any, options: Any) -> instance.Instance:
    if lengths is not None and not isinstance(lengths, Lengths):
        lengths = LengthTable(lengths)
    return instance.assemble(Cost(routing, lengths), Cost(assignment, lengths), options)


_MODULES: dict[str, dict[str, Any]] = {
    "instance": {"assemble": _assemble, "Instance": instance.Instance},
    "fuzzy": {"trusted": lambda *parts: amount.wrap(fuzzy.TFN, parts), "TFN": fuzzy.TFN},
    "geometry": vars(geometry),
    "confidence": vars(confidence),
    "result": vars(plan) | {"Progress": run.Progress},
    "assess": vars(assessment),
    "sweep.table": vars(table),
    "methods.hybrid": vars(hybrid),
    "methods.exact": vars(exact),
    "methods.mga": vars(mga),
    "methods.bbea": vars(bbea),
}

# They are not attributes of the package, so `icrsp.assess` and `icrsp.sweep` stay functions.
for _path, _names in _MODULES.items():
    _module = sys.modules[f"icrsp.{_path}"] = ModuleType(f"icrsp.{_path}")
    vars(_module).update({name: value for name, value in _names.items() if name[0] != "_"})
