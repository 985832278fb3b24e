"""The rows under the header, with merged cells filled in and drawn lines left out."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import groupby

from rulelang.findings import in_words
from taktline.readers.columns import Roles
from taktline.readers.layout import Column, Table
from taktline.readers.sheets import MAX_CELLS, Cell, column_letters
from taktline.readers.time_columns import holds_a_time

_SPANS_NAMED = 12


@dataclass
class Row:
    number: int
    cells: dict[int, Cell]
    """With the cells that a merge from above reaches into."""
    more: list["Row"] = field(default_factory=list)
    """The rows under it that share its merged id."""

    def at(self, column: Column | None) -> Cell:
        number = column.number if column else 1
        return (self.cells.get(number) if column else None) or Cell(self.number, number)


def body_rows(table: Table, roles: Roles, beside: set[int]) -> list[Row]:
    """`beside` are columns whose cells have nothing to do with the row that they stand in."""
    sheet, body = table.sheet, table.body
    rows = {r: Row(r, {n: c for n, c in sheet.rows[r].items() if n not in beside}) for r in body}
    key = roles.one("task") or roles.one("description")
    if len(times := roles.all("time")) > 1:
        for row in rows.values():
            _gather_time(row, times)
    room = MAX_CELLS
    for area in sheet.merged:
        origin = sheet.cell(area.top, area.left)
        if area.top not in rows or not origin.text or area.left in beside:
            continue
        under = body[bisect_right(body, area.top) : bisect_left(body, area.bottom + 1)]
        if (room := room - len(under)) < 0:
            raise sheet.too_large(origin)
        for number in under:
            if key and area.left == key.number and not _has_own_time(rows[number], roles):
                rows[area.top].more.append(rows[number])
            elif not key or area.left != key.number or not roles.one("task"):
                rows[number].cells[area.left] = origin
    continued = {more.number for row in rows.values() for more in row.more}
    drawn = {r for r, row in rows.items() if all(_is_rule(c.text) for c in row.cells.values())}
    left_out = continued | drawn
    return [row for row in rows.values() if row.number not in left_out]


def _gather_time(row: Row, columns: list[Column]) -> None:
    """Move the row's time to the first of the columns. A total, with one in each, has none."""
    cells = [row.cells.pop(column.number) for column in columns if column.number in row.cells]
    times = [cell for cell in cells if holds_a_time(cell)] or cells[:1]
    if len(times) == 1:
        row.cells[columns[0].number] = times[0]


def _has_own_time(row: Row, roles: Roles) -> bool:
    return bool((time := row.at(roles.time)).text) and time.row == row.number


def row_name(number: int, table: Table) -> str:
    """What the file calls a row of the table: where tasks run across, it is a column."""
    return column_letters(number) if table.is_across else str(number)


def row_list(numbers: list[int], table: Table) -> str:
    """`row 3`, or `rows 3-5 and 9`."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = ["-".join(row_name(n, table) for n in sorted({run[0], run[-1]})) for run in runs]
    if len(spans) > _SPANS_NAMED:
        spans[_SPANS_NAMED:] = [f"{len(spans) - _SPANS_NAMED} more"]
    return f"{'column' if table.is_across else 'row'}{'s' * (len(numbers) > 1)} {in_words(spans)}"


def _is_rule(text: str) -> bool:
    """A line drawn with characters, or a dash that stands for nothing."""
    return bool(re.fullmatch(r"[-=_:+ \u2013\u2014]+", text))
