"""Finds the table in a sheet: its header row and the heading of each column."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from rulelang.findings import Location
from rulelang.names import name_key
from taktline.io.readers.across import TurnedSheet
from taktline.io.readers.headers import (
    WIDEST_HEADER,
    Labels,
    ends_a_run_of_letters,
    header_above,
    header_labels,
    labels_in,
    may_be_time,
)
from taktline.io.readers.headers import looks_numeric as looks_numeric
from taktline.io.readers.sheets import Cell, Sheet, column_letters, column_number
from taktline.io.readers.vocabulary import (
    Heading,
    before_brackets,
    heading,
    is_no_work,
    key_of,
    unit_word,
)

NAMING_ROLES = frozenset({"id", "serial", "task", "description"})
ORDERING_ROLES = frozenset({"predecessors", "successors", "flexibility"})
LOWEST_HEADER = 200

_ROWS_TRIED = 40
_NUMBER = re.compile(r"[.,]?\d")
# What some shell acts on even between double quotes.
_UNQUOTABLE = re.compile(r'["$`!\\]')


@dataclass(frozen=True)
class Column:
    """A column of a table, with its heading."""

    number: int
    label: str = ""
    heading: Heading = Heading()  # noqa: RUF009
    is_row: bool = False
    """In the file it is a row, since the tasks run across."""

    @property
    def letters(self) -> str:
        return str(self.number) if self.is_row else column_letters(self.number)

    def __str__(self) -> str:
        where = f"row {self.number}" if self.is_row else self.letters
        if self.label:
            return f"`{self.label}` ({where})"
        return where if self.is_row else f"column {where}"


@dataclass(frozen=True)
class Table:
    """Where a table of tasks stands in a sheet."""

    sheet: Sheet
    header_row: int
    """0 where the table has no header."""
    first_row: int
    columns: tuple[Column, ...]

    @property
    def is_across(self) -> bool:
        return isinstance(self.sheet, TurnedSheet)

    @property
    def body(self) -> list[int]:
        return [row for row in self.sheet.rows if row >= self.first_row]

    def filled(self, column: Column) -> list[Cell]:
        return self._by_column.get(column.number, [])

    @cached_property
    def _by_column(self) -> dict[int, list[Cell]]:
        columns = defaultdict(list)
        for row in self.body:
            for number, cell in self.sheet.rows[row].items():
                columns[number].append(cell)
        return columns

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.heading.roles & set(roles)]

    def place(self, column: Column) -> Location:
        return self.sheet.location(Cell(max(self.header_row, 1), column.number, column.label))

    def headed(self, name: str) -> list[Column]:
        """The columns with this heading, or with this heading and a unit."""
        for form in (name_key, key_of, lambda text: key_of(before_brackets(text))):
            wanted = key_of(name) if form is not name_key else name_key(name)
            if wanted and (found := [c for c in self.columns if form(c.label) == wanted]):
                return found
        return []

    def named(self, name: str) -> list[Column]:
        """The columns that `--column` means: by heading, or failing that by letter."""
        number = _number_of(self.sheet, name)
        placed = [column for column in self.columns if column.number == number]
        # The rows of a matrix are headed with numbers too.
        return placed if placed and self.is_across else self.headed(name) or placed

    def listed(self, names: str) -> list[Column]:
        """As `named`, or the columns of a list such as `C,D`."""
        if found := self.named(names):
            return found
        parts = [self.named(part.strip()) for part in names.split(",")]
        return list(dict.fromkeys(c for part in parts for c in part)) if all(parts) else []

    def handle(self, column: Column) -> str:
        """What `--column` calls the column: its heading, unless another has the same."""
        is_fit = len(column.label) < 40 and not _UNQUOTABLE.search(column.label)
        return column.label if is_fit and self.named(column.label) == [column] else column.letters

    def option(self, role: str, column: Column) -> str:
        return f"--column {shell_word(f'{role}={self.handle(column)}')}"

    def is_mostly_numeric(self, column: Column) -> bool:
        cells = self.filled(column)
        return 2 * sum(map(looks_numeric, cells)) >= len(cells) > 0


def _number_of(sheet: Sheet, name: str) -> int:
    """The column with these letters, or where tasks run across the row with this number; or 0."""
    if isinstance(sheet, TurnedSheet):
        return int(name) if re.fullmatch("[0-9]{1,6}", name) else 0
    return column_number(name) if re.fullmatch("[A-Za-z]{1,3}", name) else 0


def sheet_named(sheets: Iterable[Sheet], name: str) -> Sheet | None:
    wanted = name_key(name.strip())
    return next((s for s in sheets if s.name and name_key(s.name.strip()) == wanted), None)


def find_table(sheet: Sheet, given: Mapping[str, str]) -> Table | None:
    """The table under the row that best looks like a header of tasks and times."""
    return by_headings(sheet, given) or _by_times(sheet, given)


def by_headings(sheet: Sheet, given: Mapping[str, str]) -> Table | None:
    """The table whose headings name both its tasks and its times."""
    best: tuple[bool, bool, int] | None = None
    found, halves = 0, []
    for row in islice(sheet.rows, LOWEST_HEADER):
        table = under_row(sheet, row)
        times, roles = time_columns(table, given), roles_in(table, given)
        if len(table.columns) < 2 or not roles & (NAMING_ROLES | ORDERING_ROLES):
            continue
        if not times:
            halves += [row] * bool(time_columns(under_row(sheet, row + 1), given))
            continue
        has_times = has_numbers(table, times)
        if "time" in given and not has_times:
            continue
        rank = (has_times, not _is_parameter_row(table, times), len(roles | {"time"}))
        if best is None or rank > best:
            best, found = rank, row
    if found:
        return with_header(sheet, found)
    joined = (with_header(sheet, row, has_two_rows=True) for row in halves[:3])
    return next((t for t in joined if has_numbers(t, time_columns(t, given))), None)


def under_row(sheet: Sheet, row: int) -> Table:
    """The table that this row would head, as it stands."""
    labels = labels_in(sheet, row, WIDEST_HEADER)
    return Table(sheet, row, row + 1, _columns(sheet, labels, labels, {}))


def has_numbers(table: Table, columns: list[Column]) -> bool:
    rows = islice((row for row in table.sheet.rows if row >= table.first_row), _ROWS_TRIED)
    return any(looks_numeric(table.sheet.cell(row, c.number)) for row in rows for c in columns)


def _is_parameter_row(table: Table, times: Iterable[Column]) -> bool:
    """`Name | Jeans | SAM | 12.5` has headings too, but with values beside them."""
    return any(looks_numeric(table.sheet.cell(table.header_row, c.number + 1)) for c in times)


def time_columns(table: Table, given: Mapping[str, str]) -> list[Column]:
    if "time" in given:
        return [c for c in table.listed(given["time"]) if not _NUMBER.match(c.label)]
    return [c for c in table.columns if may_be_time(c.heading)]


def roles_in(table: Table, given: Mapping[str, str]) -> set[str]:
    roles = {role for column in table.columns for role in column.heading.roles}
    roles |= {role for c in table.columns for role in c.heading.hinted & {"predecessors"}}
    # A letter, or `none`, says nothing of the header. The heading of the times must then do so.
    name = given.get("task", "?")
    if "time" not in given and (name.casefold() in ("", "none") or _number_of(table.sheet, name)):
        roles.add("task")
    return roles | {role for role, name in given.items() if table.headed(name)}


def _by_times(sheet: Sheet, given: Mapping[str, str]) -> Table | None:
    """With no known heading but the time's, the table starts where `--column time` says."""
    if not (name := given.get("time")):
        return None
    rows, parts = list(islice(sheet.rows, LOWEST_HEADER)), [p.strip() for p in name.split(",")]
    for row in rows:
        table = under_row(sheet, row)
        is_headed = table.headed(name) or all(map(table.headed, parts))
        if is_headed and has_numbers(table, time_columns(table, given)):
            return with_header(sheet, row)
    numbers = [_number_of(sheet, part) for part in parts]
    for index, row in enumerate(rows if all(numbers) else ()):
        if any(looks_numeric(sheet.cell(row, number)) for number in numbers):
            return with_header(sheet, header_above(sheet, rows[: index + 1], numbers))
    return None


def with_header(sheet: Sheet, row: int, has_two_rows: bool = False) -> Table:
    """The table with merged headings spread, and a second row of headings or units joined in."""
    used = {column for r, cells in sheet.rows.items() if r >= row for column in cells}
    upper, lower = header_labels(sheet, row, used, has_two_rows)
    return Table(sheet, row, row + 1 + bool(lower), _columns(sheet, sorted(used), upper, lower))


def _columns(
    sheet: Sheet, numbers: Iterable[int], upper: Labels, lower: Labels
) -> tuple[Column, ...]:
    columns = (_column(sheet, n, upper.get(n, ""), lower.get(n, "")) for n in numbers)
    return tuple(
        replace(column, heading=Heading())
        if ends_a_run_of_letters([upper.get(column.number - back, "") for back in (2, 1, 0)])
        else column
        for column in columns
    )


def _column(sheet: Sheet, number: int, upper: str, lower: str) -> Column:
    label = (
        f"{upper} ({lower})"
        if upper and lower.isalpha() and unit_word(lower)
        else f"{upper} {lower}".strip()
    )
    meaning = heading(label)
    if lower and not (
        may_be_time(heading(upper)) | may_be_time(heading(lower)) and is_no_work(label)
    ):
        meaning = next((m for m in (meaning, heading(upper), heading(lower)) if m.roles), meaning)
        meaning = meaning._replace(unit=heading(lower).unit or meaning.unit)
    return Column(number, label, meaning, isinstance(sheet, TurnedSheet))


def shell_word(text: str) -> str:
    """The text as it is typed in a command: if it can be, in the quotes that every shell knows."""
    if re.fullmatch(r"[\w=.,-]*\w", text):
        return text
    return shlex.quote(text) if _UNQUOTABLE.search(text) else f'"{text}"'
