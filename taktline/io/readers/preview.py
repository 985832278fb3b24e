"""A sheet with how it is read, as far as it can be: for showing it even where reading fails."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from rulelang.findings import InputError
from rulelang.text import syntax
from rulelang.text.decoding import decode
from taktline.io.readers.choosing import choose_table
from taktline.io.readers.columns import ROLES, given_roles
from taktline.io.readers.formats import is_text_table
from taktline.io.readers.grid import Grid, is_workbook, read_grid
from taktline.io.readers.layout import Table, sheet_named, with_header
from taktline.io.readers.options import ReadOptions
from taktline.io.readers.structure import structure_of
from taktline.io.readers.table import read_table


@dataclass
class Preview:
    """A table, the role of its columns, and which of its rows are tasks."""

    table: Table
    sheets: list[str]
    """The names of all sheets of the file."""
    roles: dict[int, str] = field(default_factory=dict)
    """By column: one of `ROLES`, or `attribute`, `arcs` or `time of MODEL`."""
    task_rows: set[int] | None = None
    """None where the reading did not get that far."""


def preview(data: bytes, file: str, options: ReadOptions) -> Preview | None:
    """None for a file that is no table, or has no cell that can be read."""
    try:
        if not is_workbook(data):
            text = decode(data, file, options.encoding).text
            if not is_text_table(text, file, options):
                return None
        grid, given = read_grid(data, file, options.encoding), given_roles(options.columns)
    except InputError:
        return None
    try:
        table = choose_table(grid.sheets, options.sheet, given, options.mix or None)
    except InputError:
        sheet = sheet_named(grid.sheets, options.sheet or "")
        if not (sheet := sheet or next((each for each in grid.sheets if each.rows), None)):
            return None
        table = with_header(sheet, 0)
    found = Preview(table, [sheet.name for sheet in grid.sheets if sheet.name])
    found.roles = _roles(table, given, options)
    # A table that does not state its order has tasks all the same.
    for attempt in (options, replace(options, in_order=False, any_order=True)):
        with suppress(InputError):
            _find_tasks(found, grid, attempt)
            break
    return found


def _roles(table: Table, given: dict[str, str], options: ReadOptions) -> dict[int, str]:
    """Where the columns cannot all be named: those that the user named, or only one can be."""
    try:
        structure = structure_of(table, given, options)
    except InputError:
        plain = {role: table.having(role) for role in ROLES if len(table.having(role)) == 1}
        named = plain | {role: table.listed(name) for role, name in given.items()}
        return {column.number: role for role, columns in named.items() for column in columns}
    roles, models = structure.roles, structure.models.columns if structure.models else {}
    timed = {column.number: f"time of {model.text}" for model, column in models.items() if column}
    taken = {column.number: role for role in reversed(ROLES) for column in roles.all(role)}
    return dict.fromkeys(roles.arcs, "arcs") | taken | timed


def _find_tasks(found: Preview, grid: Grid, options: ReadOptions) -> None:
    document = read_table(grid, options)
    tasks = [s.body for s in document.statements if isinstance(s.body, syntax.Task)]
    is_across = found.table.is_across
    places = (task.time.location for task in tasks)
    found.task_rows = {place.column if is_across else place.line for place in places}
    if "model" in found.roles.values():
        places = (attribute.value.location for task in tasks for attribute in task.attributes)
        found.task_rows |= {place.column if is_across else place.line for place in places}
    for place in {attribute.value.location for task in tasks for attribute in task.attributes}:
        found.roles.setdefault(place.line if is_across else place.column, "attribute")
