"""Several columns of times that leave nothing to ask: they agree, or each task uses one."""

import re
from collections import Counter
from fractions import Fraction

from rulelang.findings import InputError
from rulelang.units import SECONDS
from taktline.readers.layout import Column, Table
from taktline.readers.numbers import Numbers
from taktline.readers.sheets import Cell
from taktline.readers.vocabulary import is_total

_NO_TIME = re.compile(r"[-\u2013\u2014]*|0+(?:[.,]0+)?")
_MOST_RIVALS = 4


def holds_a_time(cell: Cell) -> bool:
    return not _NO_TIME.fullmatch(cell.text)


def without_rivalry(table: Table, columns: list[Column]) -> list[Column]:
    """The columns to read, or none where it takes the user to choose."""
    if len(columns) > _MOST_RIVALS:
        return []
    columns = sorted(columns, key=lambda column: column.number)
    if _are_split(table, columns):
        return columns
    first, *others = (_seconds(table, column) for column in columns)
    if first and all(_agree(first, other) for other in others):
        # The shortest figures are the typed ones, and the others are worked out from them.
        return [min(columns, key=lambda c: sum(len(cell.text) for cell in table.filled(c)))]
    return []


def _are_split(table: Table, columns: list[Column]) -> bool:
    """As `Machine SMV` and `Manual SMV`, where only a total has both."""
    if len({column.heading.unit for column in columns}) > 1:
        return False
    used = Counter(cell.row for c in columns for cell in table.filled(c) if holds_a_time(cell))
    shared = (table.sheet.rows[row].values() for row, count in used.items() if count > 1)
    return all(any(is_total(cell.text) for cell in cells) for cells in shared)


def _seconds(table: Table, column: Column) -> dict[int, Fraction]:
    """By row; empty where the unit is not known or a cell is no time."""
    cells, unit = table.filled(column), column.heading.unit
    if unit not in SECONDS:
        return {}
    numbers = Numbers(table.sheet, cells, unit)
    try:
        times = {cell.row: numbers.time(cell) for cell in cells}
    except InputError:
        return {}
    return {row: time.amount * SECONDS[time.unit or unit] for row, time in times.items()}


def _agree(one: dict[int, Fraction], other: dict[int, Fraction]) -> bool:
    """To the digits that a spreadsheet keeps: a column that was rounded is a rival."""
    return one.keys() == other.keys() and all(
        abs(time - other[row]) * 10**9 <= time for row, time in one.items()
    )
