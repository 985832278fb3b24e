"""What the rows above a table say about its times."""

import re
from collections.abc import Iterator

from taktline.io.readers.layout import Table
from taktline.io.readers.sheets import Cell
from taktline.io.readers.vocabulary import before_brackets, heading, is_word, unit_word, words_of

_TIMES_IN = re.compile(r"(\w+) (?:are |given )*(?:in|en|em) (\w+)")


def unit_above(table: Table) -> tuple[str, Cell] | None:
    """The unit of `Unit: min`, `Times in seconds`, or a bare `(s)` over the time's heading."""
    over_times = {(table.header_row - 1, column.number) for column in table.having("time")}
    for cell, label, value in _parameters(table):
        unit = unit_word(value) if is_word(label, "unit") else None
        for said in _TIMES_IN.finditer(" ".join(words_of(cell.text))):
            if "time" in heading(said[1]).roles and not re.search("cycle|takt", cell.text, re.I):
                unit = unit or unit_word(said[2])
        if (cell.row, cell.column) in over_times and len(table.sheet.rows[cell.row]) == 1:
            unit = unit or unit_word(cell.text)
        if unit:
            return unit, cell
    return None


def pace_note(table: Table) -> list[str]:
    """A cycle in a title block may be a target, a result or last season's, so it is only shown."""
    for cell, label, value in _parameters(table):
        if is_word(before_brackets(label), "pace") and re.match(r"[.,]?\d", value):
            where = table.sheet.location(cell).cell
            return [f"`{label}` in {where} is {value}. It is not used: give --cycle to set one."]
    return []


def _parameters(table: Table) -> Iterator[tuple[Cell, str, str]]:
    """Each cell as a label, with the value after its colon or in the next cell."""
    for row, cells in table.sheet.rows.items():
        if row >= table.header_row:
            return
        listed = list(cells.values())[:50]
        for cell, beside in zip(listed, [*listed[1:], Cell(row, 0)], strict=True):
            label, _, value = re.sub("[=：]", ":", cell.text[:200]).partition(":")
            yield cell, label.strip(), value.strip() or beside.text[:60]
