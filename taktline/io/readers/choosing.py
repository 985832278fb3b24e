"""Chooses the one table of tasks in a file, or says why there is none."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from rulelang.findings import InputError, Location, did_you_mean, in_words, refusal
from taktline.io.readers.across import turned
from taktline.io.readers.columns import no_such_column, time_options, time_options_across
from taktline.io.readers.headers import ends_a_run_of_letters, may_be_time
from taktline.io.readers.layout import (
    LOWEST_HEADER,
    ORDERING_ROLES,
    Column,
    Table,
    by_headings,
    find_table,
    has_numbers,
    looks_numeric,
    roles_in,
    sheet_named,
    shell_word,
    time_columns,
    under_row,
    with_header,
)
from taktline.io.readers.model_columns import table_without_time
from taktline.io.readers.model_names import Mix
from taktline.io.readers.sheets import Sheet
from taktline.io.readers.vocabulary import heading, is_word, words_of


def choose_table(
    sheets: Sequence[Sheet], name: str | None, given: Mapping[str, str], mix: Mix | None = None
) -> Table:
    """The one table of tasks among the sheets. `given` holds the user's `--column` options.

    With a mix, even an empty one, a table needs no heading that is known to mean the time.
    """
    file = sheets[0].file
    if name and sheets[0].name:
        if not (chosen := sheet_named(sheets, name)):
            names = [sheet.name or "" for sheet in sheets]
            hint = f"{did_you_mean(name, names)}The sheets are {_listed(sheets)}."
            raise refusal("bad-value", f"There is no sheet `{name}`.", hint, Location(file))
        sheets = [replace(chosen, hidden=False)]
    tables = _tables(sheets, given)
    if mix is not None and not any(_has_times(table, given) for table in tables):
        tables = [t for sheet in sheets if (t := table_without_time(sheet, given, mix))] or tables
    shown = [table for table in tables if not table.sheet.hidden]
    own = [t for t in shown if not is_word(t.sheet.name or "", "example")] or shown
    own = [table for table in own if table.body] or own
    own = [table for table in own if _has_times(table, given)] or own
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


def _tables(sheets: Sequence[Sheet], given: Mapping[str, str]) -> list[Table]:
    """The less usual shapes count only where the file has no table of the usual one."""
    found = [find_table(sheet, given) for sheet in sheets]
    headed = (by_headings(table.sheet, given) for table in found if table)
    if not any(table and _is_surely_down(table, given) for table in headed):
        found = [_across(s, down, given) or down for s, down in zip(sheets, found, strict=True)]
    if not any(found):
        found = [_times_alone(sheet, given) or _with_no_times(sheet, given) for sheet in sheets]
    return [table for table in found if table]


def _has_times(table: Table, given: Mapping[str, str]) -> bool:
    return has_numbers(table, time_columns(table, given))


def _is_surely_down(table: Table, given: Mapping[str, str]) -> bool:
    """A lone `H` or `T` may head the times, or be a task in a row of predecessors."""
    return has_numbers(table, [c for c in time_columns(table, given) if len(c.label) > 1])


def _across(sheet: Sheet, down: Table | None, given: Mapping[str, str]) -> Table | None:
    """The table with a column for each task, where the times stand beside their heading."""
    name = given.get("time", "")
    if _row_of_times(sheet, given) or (not down and re.fullmatch(r"[\d,]+", name)):
        return find_table(turned(sheet), given)
    row = _row_of_times(sheet, {}) if name and down else 0
    if down and row >= max(down.header_row, 1) and not down.headed(name):
        table = under_row(sheet, row)
        message = f"The tasks run across this table, so column {name} does not hold the times."
        hint = f"Name their row by its heading: {table.option('time', table.columns[0])}."
        raise refusal("bad-value", message, hint, table.place(table.columns[0]))
    return None


def _row_of_times(sheet: Sheet, given: Mapping[str, str]) -> int:
    """The row that starts with the heading of the times and goes on with numbers, or 0."""
    for row, cells in islice(sheet.rows.items(), LOWEST_HEADER):
        values = list(cells.values())[1:]
        if sum(map(looks_numeric, values)) < max(2, len(values) / 2):
            continue
        if ends_a_run_of_letters([sheet.cell(row - back, min(cells)).text for back in (2, 1, 0)]):
            continue
        table = under_row(sheet, row)
        table = replace(table, columns=table.columns[:1])
        is_named = _headed(table, given["time"]) if "time" in given else time_columns(table, given)
        has_ids_above = any(
            above < row and len(sheet.rows[above]) > 2
            for above in islice(sheet.rows, LOWEST_HEADER)
        )
        if is_named and (has_ids_above or not has_numbers(table, is_named)):
            return row
    return 0


def _headed(table: Table, name: str) -> list[Column]:
    """`B` is the letter of a column, even where a task is called so."""
    is_letter = re.fullmatch("[A-Za-z]", name) and not may_be_time(heading(name))
    return [] if is_letter else table.headed(name)


def _times_alone(sheet: Sheet, given: Mapping[str, str]) -> Table | None:
    """One column of numbers, under the heading of a time or under none."""
    if "time" in given or len({column for cells in sheet.rows.values() for column in cells}) != 1:
        return None
    row, cells = next(iter(sheet.rows.items()))
    table = with_header(sheet, 0 if any(map(looks_numeric, cells.values())) else row)
    if not table.header_row:
        table = replace(table, columns=(replace(table.columns[0], heading=heading("time")),))
    return table if any(map(table.is_mostly_numeric, time_columns(table, given))) else None


def _with_no_times(sheet: Sheet, given: Mapping[str, str]) -> Table | None:
    """The table that has the heading given for the times, though no number stands under it."""
    rows = islice(sheet.rows, LOWEST_HEADER if "time" in given else 0)
    row = next((row for row in rows if _headed(under_row(sheet, row), given["time"])), 0)
    return with_header(sheet, row) if row else None


def _no_table(sheets: Sequence[Sheet], given: Mapping[str, str]) -> InputError:
    tables = [
        under_row(sheet, row) for sheet in sheets for row in islice(sheet.rows, LOWEST_HEADER)
    ]
    if not tables:
        hint = "Give a table with a row for each task, under headings such as Task and Time."
        return refusal(
            "bad-value", "There is nothing in this table.", hint, Location(sheets[0].file)
        )

    def likeness(table: Table) -> tuple[int, int]:
        wordy = sum(bool(words_of(c.label)) and not c.label[0].isdigit() for c in table.columns)
        return len(roles_in(table, given) - {"from", "to"}), wordy

    table = max(tables, key=likeness)
    place = table.place(table.columns[0])
    lacking = "task" if "time" not in given and time_columns(table, given) else "time"
    if lacking in given and not table.listed(given[lacking]):
        return no_such_column(table, given[lacking])
    message = f"No column has a heading that is known to mean the {lacking}."
    labels = in_words(f"`{column.label[:40]}`" for column in table.columns[:12])
    hint = f"Row {table.header_row} has {labels}. "
    if row := _row_of_times(table.sheet, given):
        table = under_row(table.sheet, row)
        message = "The tasks run across this table, and no row is known to name them."
        hint = f"Name the row of the times: {table.option('time', table.columns[0])}."
    elif lacking == "task":
        hint += "Give --column task=none to number the tasks down the rows, or name the column."
    elif "time" in given:
        message = f"Column {given['time']} holds no times."
        hint += time_options(_by_letters(table))
    elif len(table.columns) > len(table.sheet.rows) + 1 and (
        across := time_options_across(table.sheet)
    ):
        hint += f"{across} If they run down, give the column's heading or letter instead."
    else:
        hint += time_options(_by_letters(table))
    return refusal("bad-value", message, hint, place)


def _by_letters(table: Table) -> Table:
    """A row with numbers in it is no header, so its cells name no column."""
    has_numbers = any(map(looks_numeric, table.sheet.rows[table.header_row].values()))
    return with_header(table.sheet, 0 if has_numbers else table.header_row)


def _listed(sheets: Iterable[Sheet]) -> str:
    return in_words(f"`{sheet.name}`" for sheet in islice(sheets, 20))


def _option(sheet: Sheet) -> str:
    return f"--sheet {shell_word(sheet.name or '')}"
