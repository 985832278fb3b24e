"""Finds the table: its sheet, its header row and the heading of each column."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from rulelang.findings import InputError, Location, did_you_mean, in_words, refusal
from rulelang.names import name_key
from taktline.readers.sheets import MAX_COLUMNS, Cell, Sheet, column_letters, column_number
from taktline.readers.vocabulary import (
    Heading,
    before_brackets,
    heading,
    is_word,
    key_of,
    unit_word,
    words_of,
)

NAMING_ROLES = frozenset({"id", "serial", "task", "description"})
ORDERING_ROLES = frozenset({"predecessors", "successors", "flexibility"})

_LOWEST_HEADER = 200
_WIDEST_HEADER = 200
_ROWS_TRIED = 40
_LETTERS = re.compile("[A-Za-z]{1,3}")
_NUMBER = re.compile(r"[.,]?\d")


@dataclass(frozen=True)
class Column:
    number: int
    label: str = ""
    heading: Heading = Heading()  # noqa: RUF009

    def __str__(self) -> str:
        letters = column_letters(self.number)
        return f"`{self.label}` ({letters})" if self.label else f"column {letters}"


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_row: int
    """0 where the table has no header."""
    first_row: int
    columns: tuple[Column, ...]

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
        number = column_number(name) if _LETTERS.fullmatch(name) else None
        return self.headed(name) or [column for column in self.columns if column.number == number]


def looks_numeric(cell: Cell) -> bool:
    return cell.value is not None or bool(_NUMBER.match(cell.text.lstrip("-+")))


def sheet_named(sheets: Iterable[Sheet], name: str) -> Sheet | None:
    wanted = name_key(name.strip())
    return next((s for s in sheets if s.name and name_key(s.name.strip()) == wanted), None)


def choose_table(sheets: Sequence[Sheet], name: str | None, given: Mapping[str, str]) -> Table:
    """The one table of tasks among the sheets. `given` holds the user's `--column` options."""
    file = sheets[0].file
    if name and sheets[0].name:
        if not (chosen := sheet_named(sheets, name)):
            names = [sheet.name or "" for sheet in sheets]
            hint = f"{did_you_mean(name, names)}The sheets are {_listed(sheets)}."
            raise refusal("bad-value", f"There is no sheet `{name}`.", hint, Location(file))
        sheets = [replace(chosen, hidden=False)]
    tables = [table for sheet in sheets if (table := find_table(sheet, given))]
    shown = [table for table in tables if not table.sheet.hidden]
    own = [t for t in shown if not is_word(t.sheet.name or "", "example")] or shown
    own = [table for table in own if table.body] or own
    own = [t for t in own if not t.having("station") or t.having(*ORDERING_ROLES)] or own
    if len(own) == 1 and own[0].body:
        return own[0]
    if own and not own[0].body:
        others = [table.sheet for table in shown if table.body]
        hint = "Fill in a row for each task" + (
            f", or give {_option(others[0])}." if others else "."
        )
        raise refusal("bad-value", "The table has no tasks.", hint, own[0].place(own[0].columns[0]))
    if rivals := own or tables:
        found = [table.sheet for table in rivals]
        which = "Several sheets hold" if own else "Only a hidden sheet, perhaps out of date, holds"
        places = [table.place(table.columns[0]) for table in rivals]
        message = f"{which} a table of tasks: {_listed(found)}."
        raise refusal("ambiguous", message, f"Name the one to read: {_option(found[0])}.", *places)
    raise _no_table([sheet for sheet in sheets if not sheet.hidden] or sheets, given)


def find_table(sheet: Sheet, given: Mapping[str, str]) -> Table | None:
    """The table under the row that best looks like a header of tasks and times."""
    rows = list(islice(sheet.rows, _LOWEST_HEADER + _ROWS_TRIED))
    best: tuple[bool, bool, int] | None = None
    found = None
    for index, row in enumerate(rows[:_LOWEST_HEADER]):
        table = Table(sheet, row, row + 1, _headings(sheet, row, _WIDEST_HEADER))
        times, roles = _time_columns(table, given), _roles(table, given)
        if not times or not roles & (NAMING_ROLES | ORDERING_ROLES):
            continue
        has_times = _has_numbers(sheet, rows[index + 1 : index + _ROWS_TRIED], times)
        if "time" in given and not has_times:
            continue
        rank = (has_times, not _is_parameter_row(table, times), len(roles | {"time"}))
        if best is None or rank > best:
            best, found = rank, row
    if found is not None:
        return _with_header(sheet, found)
    return _by_letters(sheet, rows, given)


def _has_numbers(sheet: Sheet, rows: list[int], columns: list[Column]) -> bool:
    return any(looks_numeric(sheet.cell(row, column.number)) for row in rows for column in columns)


def _is_parameter_row(table: Table, times: Iterable[Column]) -> bool:
    """`Name | Jeans | SAM | 12.5` has headings too, but with values beside them."""
    return any(looks_numeric(table.sheet.cell(table.header_row, c.number + 1)) for c in times)


def _headings(sheet: Sheet, row: int, most: int = MAX_COLUMNS) -> tuple[Column, ...]:
    cells = islice(sheet.rows.get(row, {}).values(), most)
    return tuple(Column(c.column, " ".join(c.text.split()), heading(c.text)) for c in cells)


def _may_be_time(meaning: Heading) -> bool:
    return "time" in meaning.roles | meaning.hinted


def _time_columns(table: Table, given: Mapping[str, str]) -> list[Column]:
    if "time" in given:
        return [c for c in table.named(given["time"]) if not _NUMBER.match(c.label)]
    return [c for c in table.columns if _may_be_time(c.heading)]


def _roles(table: Table, given: Mapping[str, str]) -> set[str]:
    roles = {role for column in table.columns for role in column.heading.roles}
    roles |= {role for c in table.columns for role in c.heading.hinted & {"predecessors"}}
    return roles | {role for role, name in given.items() if table.headed(name)}


def _by_letters(sheet: Sheet, rows: list[int], given: Mapping[str, str]) -> Table | None:
    """With no known heading but the time's, the table starts where `--column time` says."""
    name = given.get("time", "")
    for index, row in enumerate(rows if name else ()):
        named = Table(sheet, row, row, _headings(sheet, row, _WIDEST_HEADER)).headed(name)
        if _has_numbers(sheet, rows[index + 1 : index + _ROWS_TRIED], named):
            return _with_header(sheet, row)
    if _LETTERS.fullmatch(name):
        for above, row in zip([0, *rows], rows, strict=False):
            if looks_numeric(sheet.cell(row, column_number(name))):
                return _with_header(sheet, above)
    return None


def _with_header(sheet: Sheet, row: int) -> Table:
    """The table with merged headings spread, and a second row of headings or units joined in."""
    labels = {column.number: column.label for column in _headings(sheet, row)}
    used = {column for r, cells in sheet.rows.items() if r >= row for column in cells}
    spread = [area for area in sheet.merged if area.top <= row <= area.bottom][:_WIDEST_HEADER]
    for area in spread:
        label = " ".join(sheet.cell(area.top, area.left).text.split())
        labels |= {column: label for column in used if area.left <= column <= area.right}
    lower = {column.number: column.label for column in _headings(sheet, row + 1)}
    is_joined = any(area.bottom > row for area in spread) or _holds_units(labels, lower)
    if not is_joined or any(map(looks_numeric, sheet.rows.get(row + 1, {}).values())):
        lower = {}
    columns = tuple(_column(n, labels.get(n, ""), lower.get(n, "")) for n in sorted(used))
    return Table(sheet, row, row + 1 + bool(lower), columns)


def _holds_units(upper: dict[int, str], lower: dict[int, str]) -> bool:
    return any(
        heading(text).unit and _may_be_time(heading(upper.get(column, "")))
        for column, text in lower.items()
    )


def _column(number: int, upper: str, lower: str) -> Column:
    label = (
        f"{upper} ({lower})"
        if upper and lower.isalpha() and unit_word(lower)
        else f"{upper} {lower}".strip()
    )
    meanings = [heading(label), heading(upper), heading(lower)]
    meaning = next((each for each in meanings if each.roles), meanings[0])
    return Column(number, label, meaning._replace(unit=heading(lower).unit or meaning.unit))


def _no_table(sheets: Sequence[Sheet], given: Mapping[str, str]) -> InputError:
    tables = [
        Table(sheet, row, row + 1, _headings(sheet, row, _WIDEST_HEADER))
        for sheet in sheets
        for row in islice(sheet.rows, _LOWEST_HEADER)
    ]
    if not tables:
        hint = "Give a table with a row for each task, under headings such as Task and Time."
        return refusal(
            "bad-value", "There is nothing in this table.", hint, Location(sheets[0].file)
        )

    def likeness(table: Table) -> tuple[int, int]:
        wordy = sum(not _NUMBER.match(c.label) and bool(words_of(c.label)) for c in table.columns)
        return len(_roles(table, given) - {"from", "to"}), wordy

    table = max(tables, key=likeness)
    labels = [column.label[:40] for column in table.columns[:12]]
    lacking = "task" if _time_columns(table, given) else "time"
    if lacking in given:
        message = f"There is no column `{given[lacking]}`."
    else:
        message = f"No column has a heading that is known to mean the {lacking}."
    hint = (
        f"{did_you_mean(given.get(lacking, ''), labels)}Row {table.header_row} has "
        f"{in_words(f'`{label}`' for label in labels)}. Name the column by its heading or its "
        f"letter: --column {lacking}=HEADING."
    )
    return refusal("bad-value", message, hint, table.place(table.columns[0]))


def _listed(sheets: Iterable[Sheet]) -> str:
    return in_words(f"`{sheet.name}`" for sheet in islice(sheets, 20))


def _option(sheet: Sheet) -> str:
    return f"--sheet {shell_word(sheet.name or '')}"


def shell_word(text: str) -> str:
    """The text as it is typed in a command, in the quotes that every shell knows."""
    return text if re.fullmatch(r"[\w=.,-]+", text) else f'"{text}"'
