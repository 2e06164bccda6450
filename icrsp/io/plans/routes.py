"""VRPLIB solutions: a line for each route, with nodes counted from 0 and the depot left out."""

import re

from ...plans.plan import Plan
from ..text.file import File
from ..text.words import whole_number
from .listing import Listing

_ROUTE = re.compile(r"^[ \t]*Route[ \t]*#[ \t]*\d+[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
_COST = re.compile(r"^[ \t]*Cost[ \t:]+(\d+\.?\d*(e[-+]?\d+)?)[ \t]*$", re.I | re.M)


def recognises(file: File) -> bool:
    """Whether the text has a route's line."""
    return bool(_ROUTE.search(file.text))


def routes_text(plan: Plan) -> str:
    """Return the rings, which all start at one depot, and the cost."""
    lines = [
        f"Route #{number}: {' '.join(map(str, ring[1:]))}"
        for number, ring in enumerate(plan.rings, 1)
    ]
    return "\n".join([*lines, f"Cost {plan.cost:.15g}", ""])


def read_routes(file: File) -> Listing:
    """Return the routes, with positions in place of labels."""
    listing = Listing(
        [], cost=float(c[1]) if (c := _COST.search(file.text)) else None, from_depot=True
    )
    for number, line in file.lines():
        if route := _ROUTE.match(line):
            words = route[1].split()
            listing.rings.append([(number, whole_number(file, w, "a node", number)) for w in words])
        elif not re.fullmatch(r"(?!route)[a-z][\w ]*[:\s].*|#.*|eof", line, re.IGNORECASE):
            raise file.error(f"expected a line such as 'Route #1: 4 2', not {line!r:.60}", number)
    return listing
