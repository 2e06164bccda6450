"""A sheet with a header, whose columns have roles."""

from collections.abc import Sequence

from ...errors import InputError
from ...model.labels import folded, suggestion
from ..text.document import PARTS
from ..text.file import File
from .headers import NODE_COLUMNS, PAIR_COLUMNS, PLAN_COLUMNS, Spellings, plain_forms, role_of
from .sheet import Sheet

_TITLE_ROWS = 50  # How far down a header is looked for.
_KEY_ROLES = (
    (NODE_COLUMNS, ("x", "y")),
    (NODE_COLUMNS, ("latitude", "longitude")),
    (PAIR_COLUMNS, ("from", "to")),
    (PLAN_COLUMNS, ("label", "ring_order")),
)


def checked_columns(columns: object) -> dict[str, str | None]:
    """Return a caller's choice of columns, with each role in its own spelling."""
    if not isinstance(columns, dict):
        raise InputError(f"columns must be a dict such as {{'label': 'id'}}, not {columns!r:.60}")
    roles, checked = [*NODE_COLUMNS, *PAIR_COLUMNS], {}
    for role, header in columns.items():
        found = role_of(str(role), NODE_COLUMNS) or role_of(str(role), PAIR_COLUMNS)
        if found is None:
            hint = suggestion(str(role), roles) or f": the roles are {', '.join(roles)}"
            raise InputError(f"unknown role {role!r:.60} for a column{hint}")
        checked[found[0]] = None if header is None else str(header)
    return checked


def roles_in(file: File, row: Sequence[str], spellings: Spellings) -> set[str]:
    """Return the roles that a row would give if it were the header."""
    cells = set(map(folded, row[:200]))
    roles = {found[0] for cell in row[:200] if (found := role_of(cell, spellings))}
    chosen = {role for role, header in file.columns.items() if header and folded(header) in cells}
    return roles | (chosen & spellings.keys())


def is_header(file: File, row: Sequence[str]) -> bool:
    """Whether a row has both columns that some kind of table needs."""
    return any(roles_in(file, row, table).issuperset(roles) for table, roles in _KEY_ROLES)


def header_row(sheet: Sheet) -> int | None:
    """Return the place of the header, below any title."""
    rows = sheet.rows[:_TITLE_ROWS]
    return next((place for place, row in enumerate(rows) if is_header(sheet.file, row)), None)


def likeliest_header(sheet: Sheet) -> int:
    """Return the row that names the most roles of a node table, for a sheet without a sure one."""
    counts = [len(roles_in(sheet.file, row, NODE_COLUMNS)) for row in sheet.rows[:_TITLE_ROWS]]
    return counts.index(max(counts))


class Table:
    """The rows under a header, and the columns that could play each role, best first."""

    def __init__(self, sheet: Sheet, row: int, spellings: Spellings) -> None:
        self.file, self.header = sheet.file, sheet.rows[row]
        self.sheet = sheet.below(row + 1, self.header)
        self.used: dict[str, int] = {}
        self._place = sheet.place(row)
        if not self.sheet.rows:
            raise self.error("there are no rows under the header")
        width = len(self.header)
        for place, cells in enumerate(self.sheet.rows):
            if len(cells) > width and any(cells[width:]):
                fault = f"the header has only {width} columns; quote a cell that holds a "
                raise self.sheet.error(fault + repr(sheet.delimiter), place, width)

        chosen = {
            role: [self._named(header)] if header else []
            for role, header in self.file.columns.items()
            if role in spellings
        }
        self.file.heeded.update(chosen)
        taken = {column for columns in chosen.values() for column in columns}
        ranked = sorted(
            (found[1], column, found[0])
            for column, header in enumerate(self.header)
            if column not in taken and (found := role_of(header, spellings))
        )
        self.candidates: dict[str, list[int]] = {}
        for _, column, role in ranked:
            self.candidates.setdefault(role, []).append(column)
        for role in chosen:  # A crisp column that was chosen also displaces the fuzzy ones.
            for part in PARTS:
                self.candidates.pop(f"{role}_{part}", None)
        self.candidates |= chosen

    def error(self, fault: str) -> InputError:
        """Return the error for a fault in the header."""
        return self.file.error(fault, self._place)

    def has(self, role: str) -> bool:
        """Whether there is a column for a role or for one of its fuzzy parts."""
        return any(map(self.candidates.get, (role, *(f"{role}_{part}" for part in PARTS))))

    def take(self, role: str) -> int:
        """Return the one column that plays a role, and count it as used."""
        columns = self.candidates.get(role, [])
        if not columns:
            raise self.error(
                f"no column gives {role} among {', '.join(filter(None, self.header)):.300}; "
                f"choose one with --column {role}=HEADER"
            )
        if len(columns) > 1:
            both = " and ".join(f"{at + 1} ({self.header[at]})" for at in columns)
            raise self.error(
                f"columns {both} could each be {role}; choose with --column {role}=HEADER"
            )
        self.used[role] = columns[0]
        return columns[0]

    def take_fuzzy(self, role: str) -> list[int]:
        """Return a role's crisp column, or its low, mode and high."""
        low, mode, high = parts = [f"{role}_{part}" for part in PARTS]
        if not any(map(self.candidates.get, parts)):
            return [self.take(role)]
        middle = role if self.candidates.get(role) and not self.candidates.get(mode) else mode
        return [self.take(low), self.take(middle), self.take(high)]

    def report(self) -> None:
        """Note which columns were used, and which were not."""
        used = [
            role if plain_forms(role)[0] == plain_forms(name)[0] else f"{role} = {name!r}"
            for role, name in ((role, self.header[at]) for role, at in self.used.items())
        ]
        rest = [name for at, name in enumerate(self.header) if at not in self.used.values()]
        ignored = f"; ignored {', '.join(filter(None, rest)):.300}" if any(rest) else ""
        self.file.note(f"{len(self.sheet.rows):,} rows; used {', '.join(used)}{ignored}")

    def _named(self, header: str) -> int:
        """Find a column by its header, or else by its number."""
        columns = [at for at, name in enumerate(self.header) if folded(name) == folded(header)]
        columns = columns or [at for at in range(len(self.header)) if str(at + 1) == header]
        if not columns:
            hint = suggestion(header, self.header) or f" among {', '.join(self.header):.300}"
            raise self.error(f"there is no column {header!r:.60}{hint}")
        if len(columns) > 1:
            raise self.error(f"several columns are headed {header!r:.60}; give a column's number")
        return columns[0]
