"""Several columns of times that leave nothing to ask: they agree, or are parts of one time."""

import re
from collections import Counter
from fractions import Fraction
from itertools import pairwise

from rulelang.findings import InputError
from rulelang.units import SECONDS
from taktline.io.readers.layout import Column, Table, looks_numeric
from taktline.io.readers.numbers import Numbers
from taktline.io.readers.sheets import Cell
from taktline.io.readers.vocabulary import is_total, unit_word, words_of

_NO_TIME = re.compile(r"[-\u2013\u2014]*|0+(?:[.,]0+)?")
_UNDER_60 = re.compile(r"[0-5]?\d(?:[.,]\d+)?")
_WHOLE = re.compile(r"\d+(?:[.,]0+)?")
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
    if clock := _as_on_a_clock(table, columns):
        return clock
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


def _as_on_a_clock(table: Table, columns: list[Column]) -> list[Column]:
    """Whole minutes beside the seconds left over, and perhaps hours, with the seconds first."""
    by_unit = {column.heading.unit: column for column in columns}
    units = ("s", "min", "h")[: len(columns)]
    stems = {tuple(w for w in words_of(c.label) if not unit_word(w)) for c in columns} - {()}
    if by_unit.keys() != set(units) or len(stems) > 1:
        return []
    for smaller, larger in pairwise(units):
        cells = [cell for cell in table.filled(by_unit[smaller]) if looks_numeric(cell)]
        cells = [
            c for c in cells if not any(is_total(o.text) for o in table.sheet.rows[c.row].values())
        ]
        wholes = [cell.text for cell in table.filled(by_unit[larger]) if looks_numeric(cell)]
        if not all(_UNDER_60.fullmatch(c.text) for c in cells) or not all(
            map(_WHOLE.fullmatch, wholes)
        ):
            return []
    # `1` beside `45` may be the same time, rounded to minutes.
    minutes, seconds = (
        {
            c.row: int(m[0])
            for c in table.filled(by_unit[unit])
            if (m := re.match("[0-9]{1,9}", c.text))
        }
        for unit in ("min", "s")
    )
    is_rounded = any(
        minutes == {row: int(time >= least) for row, time in seconds.items()} for least in (1, 30)
    )
    return [] if is_rounded and any(minutes.values()) else [by_unit[unit] for unit in units]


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
