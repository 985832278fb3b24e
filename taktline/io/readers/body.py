"""The rows under the header, with merged cells filled in and drawn lines left out."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import groupby

from rulelang.findings import in_words
from rulelang.names import name_key
from rulelang.text.syntax import Name
from taktline.io.readers.columns import LINKS, Roles
from taktline.io.readers.layout import Column, Table
from taktline.io.readers.sheets import MAX_CELLS, Cell, column_letters
from taktline.io.readers.time_parts import TimeParts

_SPANS_NAMED = 12


@dataclass
class Row:
    """A row under the header."""

    number: int
    cells: dict[int, Cell]
    """With the cells that a merge from above reaches into."""
    more: list["Row"] = field(default_factory=list)
    """The rows under it that share its id."""
    model_times: dict[Name, Cell] = field(default_factory=dict)
    """On a mixed line, the cell of each model that has a time of its own."""

    def at(self, column: Column | None) -> Cell:
        number = column.number if column else 1
        return (self.cells.get(number) if column else None) or Cell(self.number, number)

    def filled(self, columns: list[Column]) -> list[Cell]:
        """A merged cell counts once, and as a cell of the task's own row."""
        cells = (part.at(column) for part in (self, *self.more) for column in columns)
        return [c._replace(row=max(c.row, self.number)) for c in dict.fromkeys(cells) if c.text]


def body_rows(table: Table, roles: Roles, beside: set[int]) -> list[Row]:
    """`beside` are columns whose cells have nothing to do with the row that they stand in."""
    sheet, body = table.sheet, table.body
    rows = {r: Row(r, {n: c for n, c in sheet.rows[r].items() if n not in beside}) for r in body}
    key = roles.one("task") or roles.one("description")
    if len(times := roles.all("time")) > 1:
        parts = TimeParts(table, times)
        for row in rows.values():
            _gather_time(row, times, parts)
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


def _gather_time(row: Row, columns: list[Column], parts: TimeParts) -> None:
    """Move the row's whole time to the first of the columns."""
    whole = parts.whole(row.cells)
    for column in columns:
        row.cells.pop(column.number, None)
    if whole:
        row.cells[columns[0].number] = whole


def join_repeated(table: Table, roles: Roles, rows: list[Row]) -> list[int]:
    """Where a task has a row for each predecessor, join the later rows to its first; list them."""
    ids, links = roles.one("task"), roles.all(*LINKS)
    counters = [c for c in table.columns if not c.label] + table.having("id", "serial")
    varying = {c.number for c in counters if c not in roles.all(*roles.columns)}
    varying |= {column.number for column in links}
    firsts: dict[str, Row] = {}
    listed: set[tuple[str, ...]] = set()
    joined = []
    for row in rows if ids and links else ():
        name, lists = row.at(ids).text, [row.at(column).text for column in links]
        if not name or not any(lists) or (name, *lists) in listed:
            continue
        listed.add((name, *lists))
        first = firsts.setdefault(name, row)
        if first is not row and _said(row, varying) <= _said(first, varying):
            first.more += [row, *row.more]
            joined.append(row.number)
    return joined


def _said(row: Row, left_out: set[int]) -> set[tuple[int, str]]:
    return {(n, name_key(cell.text)) for n, cell in row.cells.items() if n not in left_out}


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
