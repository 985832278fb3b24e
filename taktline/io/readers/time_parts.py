"""Adds up a time that stands in several columns, such as minutes and seconds."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from rulelang.findings import InputError, refusal
from rulelang.units import SECONDS
from taktline.io.readers.layout import Column, Table, looks_numeric
from taktline.io.readers.numbers import Numbers
from taktline.io.readers.sheets import Cell, Unreadable
from taktline.io.readers.time_columns import holds_a_time


class TimeParts:
    """The columns that add up to a time."""

    def __init__(self, table: Table, columns: list[Column]) -> None:
        self._columns = columns
        self._numbers = {c: Numbers(table.sheet, table.filled(c), c.heading.unit) for c in columns}
        units = {column.heading.unit for column in columns}
        self._have_one_unit = len(units) == 1
        if len(units) > 1 and not units <= {*SECONDS, "m:ss", "h:mm"}:
            column = next(c for c in columns if c.heading.unit in (None, "other"))
            message = f"{column} cannot be added to the other times, as its unit is not known."
            hint = f"Put one of {', '.join(SECONDS)} in its heading, in brackets."
            raise refusal("ambiguous", message, hint, table.place(column))

    def whole(self, cells: Mapping[int, Cell]) -> Cell | None:
        """A cell that holds the whole time of the row with these cells."""
        own = {c: cells[c.number] for c in self._columns if c.number in cells}
        parts = {column: cell for column, cell in own.items() if holds_a_time(cell)}
        if not any(map(looks_numeric, parts.values())) or (len(parts) == 1 and self._have_one_unit):
            return next(iter(parts.values() or own.values()), None)
        times = []
        for column, cell in parts.items():
            try:
                time = self._numbers[column].time(cell)
            except InputError as fault:
                # It is reported only if the row turns out to be a task.
                cause = fault.findings[0]
                why = Unreadable(f"cannot be added up. {cause.message.rstrip('.')}", cause.hint)
                return cell._replace(value=why)
            times.append((time.amount, time.unit or column.heading.unit))
        return self._sum(times, next(iter(parts.values())))

    def _sum(self, times: list[tuple[Fraction, str | None]], first: Cell) -> Cell:
        units = {unit for _, unit in times}
        if units == {self._columns[0].heading.unit}:
            amount, suffix = sum(amount for amount, _ in times), ""
        elif None in units:
            why = Unreadable("is added to a time in another unit", "Write the unit in both.")
            return first._replace(value=why)
        else:
            amount, suffix = sum(amount * SECONDS[unit or "s"] for amount, unit in times), " s"
        text = f"{Decimal(f'{float(amount):.15g}'):f}{suffix}"
        return first._replace(text=text, value=float(amount))
