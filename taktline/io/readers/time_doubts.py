"""Signs that the column taken for the times is the wrong one, or not the whole of them."""

import re
from collections.abc import Mapping

from rulelang.findings import refusal
from taktline.io.readers.body import Row, row_list
from taktline.io.readers.columns import Roles, numbers_the_rows, time_options, time_options_across
from taktline.io.readers.headers import may_be_time
from taktline.io.readers.layout import Column, Table, looks_numeric
from taktline.io.readers.options import Remarks
from taktline.io.readers.row_kinds import TASK, row_option
from taktline.io.readers.sheets import Cell
from taktline.io.readers.time_columns import holds_a_time

_LONGEST_COUNT_BY_CHANCE = 5


def refuse_words(table: Table, roles: Roles) -> None:
    cells = [cell for column in roles.all("time") for cell in table.filled(column)]
    if len(cells) > 1 and not any(map(looks_numeric, cells)):
        message = f"`{cells[0].text[:60]}` is not a time, nor is any other cell of {roles.time}."
        hint = f"A time is written as `0.75`, `45 s` or `1:30`. {time_options(table)}"
        raise refusal("bad-value", message, hint, table.sheet.location(cells[0]))


def refuse_unsplit_rows(table: Table, roles: Roles) -> None:
    """With no header, a letter counts wrongly past a cell that holds several columns."""
    first, separator = table.columns[0], table.sheet.separator
    cells = table.filled(first)
    if table.header_row or not separator or first == roles.time or len(cells) < 2:
        return
    if all(re.fullmatch(r"\d+(?: +[\d.,]+)+", cell.text) for cell in cells):
        mark = "a tab" if separator == "\t" else f"`{separator}`"
        message = f"The cells are split at {mark}, so {first} holds several numbers in each row."
        hint = f"Put {mark} between all the cells, and spaces only inside a list of tasks."
        raise refusal("ambiguous", message, hint, table.sheet.location(cells[0]))


def refuse_numbered_columns(table: Table, kinds: Mapping[int, str]) -> None:
    """A first row that counts 1, 2, 3, 4 is a header, or the ids of tasks that run across."""
    first = table.body[0]
    cells = list(table.sheet.rows[first].values())
    if not (table.header_row or table.is_across or first in kinds) and numbers_the_rows(cells):
        hint = (
            f"{time_options_across(table.sheet)} If it is a header, write words in it. "
            f"For a task, give {row_option(TASK, [first], table)}."
        )
        message = "This row numbers the columns, so it may not be a task."
        raise refusal("ambiguous", message, hint.strip(), table.sheet.location(cells[0]))


def doubt_a_count(
    table: Table, roles: Roles, rows: list[Row], given: Mapping[str, str], remarks: Remarks
) -> None:
    """Times that number the rows, or repeat the ids, are believed only under their heading."""
    column, cells = roles.time, [row.at(roles.time) for row in rows]
    are_ids = len(rows) > 3 and all(
        row.at(roles.one("task")).text == cell.text != ""
        for row, cell in zip(rows, cells, strict=True)
    )
    if not are_ids and not numbers_the_rows(cells):
        return
    message = f"The times in {column} {'are the ids' if are_ids else 'only number the rows'}."
    place, others = table.sheet.location(cells[0]), time_options(table, [column])
    if not may_be_time(column.heading) and not table.headed(given.get("time", "")):
        hint = f"{others} If these are the times after all, head their column `Time`."
        raise refusal("ambiguous", message, hint, place)
    if len(rows) > _LONGEST_COUNT_BY_CHANCE:
        remarks.warn("odd-time", message, "See that the right column is read.", place)


def allow_times_elsewhere(
    table: Table, roles: Roles, body: list[Row], tasks: list[Row], remarks: Remarks
) -> None:
    """Where the user chose one of two columns that share out the tasks, the others take 0."""
    time, numbers = roles.time, {row.number for row in tasks}
    untimed = [row for row in (tasks if roles.one("task") else body) if not _has_time(row, time)]
    if not untimed or len(roles.all("time")) > 1:
        return
    for other in (
        column for column in table.columns[:50] if column not in roles.all(*roles.columns)
    ):
        rows = [row for row in untimed if _has_time(row, other)]
        if not rows or any(_has_time(row, time) and _has_time(row, other) for row in tasks):
            continue
        for row in rows:
            if row.number in numbers:
                row.cells[time.number] = Cell(row.number, time.number, "0", 0.0)
        listed = row_list([row.number for row in rows], table)
        message = f"The time of {listed} stands in {other}, and is not counted."
        hint = f"To add the two columns, give --column time={time.letters},{other.letters}."
        remarks.warn("odd-time", message, hint, *(table.sheet.location(r.at(other)) for r in rows))


def _has_time(row: Row, column: Column) -> bool:
    return looks_numeric(cell := row.at(column)) and holds_a_time(cell)
