"""Reads cells as numbers and times, with the rest of their column as the only evidence."""

import datetime
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from rulelang.findings import InputError, refusal
from rulelang.text.syntax import Quantity
from rulelang.units import read_number
from taktline.io.readers.sheets import Cell, Sheet, Unreadable
from taktline.io.readers.vocabulary import unit_word

_NARROW: dict[int, int | str] = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_NARROW |= {0x2212: "-", 0x2019: "'", 0x2032: "'", 0x201D: '"', 0x2033: '"'}
_AMOUNT = re.compile(r"\+?([\d.,](?:[\d.,' ]{0,60}\d)?\.?)(?:[eE]([-+]?\d{1,2}))? ?([^\W\d]+)?\.?")
_PLAIN = re.compile(r"\d+|\d*([.,])\d+|\d+\.")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_CLOCK = re.compile(r"(?:(\d{1,4}):(?=[0-5]?\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d{1,9})?) ?([^\W\d]+)?")
_SPELLED_OUT = re.compile(r"(\d{1,4}) ?(?:'|([^\W\d]+)) ?([0-5]?\d) ?(?:\"|''|([^\W\d]+))")
_PRIMED = re.compile(r"(\d{1,4}(?:[.,]\d\d?)?) ?(\"|''|')")
_OTHER_MARK = {".": ",", ",": "."}


def cell_fault(sheet: Sheet, cell: Cell, code: str, message: str, hint: str) -> InputError:
    return refusal(code, message, hint, sheet.location(cell))


def require_value(sheet: Sheet, cell: Cell) -> None:
    if isinstance(fault := cell.value, Unreadable):
        raise cell_fault(sheet, cell, "bad-value", f"This cell {fault.cause}.", fault.mend)


class Numbers:
    """The cells of one column. `unit` is what its heading says, if anything."""

    def __init__(self, sheet: Sheet, cells: Sequence[Cell], unit: str | None = None) -> None:
        self._sheet, self._unit = sheet, unit
        self.has_clocks = False
        amounts = [m[1] for c in cells if c.value is None and (m := _AMOUNT.fullmatch(_tidy(c)))]
        self._decimal_marks = {mark for amount in amounts if (mark := _decimal_mark(amount))}
        self._group_marks = {
            match[1]
            for a in amounts
            if (match := _GROUPED.fullmatch(a)) and not _EITHER.fullmatch(a)
        }
        wholes = amounts + [cell.text for cell in cells if isinstance(cell.value, float)]
        self._has_hundreds = any(text.isdecimal() and len(text) > 2 for text in wholes)
        clocks = [m for cell in cells if (m := _CLOCK.fullmatch(_tidy(cell))) and m[1]]
        whole_minutes = [60 * int(m[1]) + int(m[2]) for m in clocks if not float(m[3][:2])]
        # Typed as `1:30` and `0:45`, a spreadsheet may keep and show 1:30:00 and 0:45:00.
        self._were_typed_short = (
            len(whole_minutes) == len(clocks) and max(whole_minutes, default=0) >= 10
        )
        self._are_brief = sum(int(m[1]) > 0 for m in clocks) * 2 < len(clocks)

    def number(self, cell: Cell) -> Quantity:
        quantity = self._amount(cell, "number")
        if quantity.unit:
            raise self._not_a("number", cell)
        return quantity

    def time(self, cell: Cell) -> Quantity:
        """The time, with a unit only where the cell itself gives one."""
        text = _tidy(cell)
        if clock := _CLOCK.fullmatch(text):
            return self._seconds(self._clock(cell, clock), cell)
        if parts := _SPELLED_OUT.fullmatch(text):
            larger, smaller = parts[2] or "m", parts[4] or "s"
            if (larger == "m" or unit_word(larger) == "min") and unit_word(smaller) == "s":
                return self._seconds(Fraction(60 * int(parts[1]) + int(parts[3])), cell)
        if primed := _PRIMED.fullmatch(text):
            amount = Fraction(primed[1].replace(",", "."))
            return self._seconds(amount * (60 if primed[2] == "'" else 1), cell)
        quantity = self._amount(cell, "time")
        if self._unit in ("m:ss", "h:mm") and quantity.amount and not quantity.unit:
            message = f"`{cell.text}` has no colon, in a column of {self._unit}."
            raise self._fault(cell, "ambiguous", message, "Write it as `1:30`, or as `90 s`.")
        return quantity

    def _seconds(self, seconds: Fraction, cell: Cell) -> Quantity:
        return Quantity(seconds, "s", self._sheet.location(cell))

    def _clock(self, cell: Cell, clock: re.Match[str]) -> Fraction:
        hours, minutes, seconds = int(clock[1] or 0), int(clock[2]), clock[3].replace(",", ".")
        as_written = 3600 * hours + 60 * minutes + Fraction(Decimal(seconds))
        unit = unit_word(clock[4]) if clock[4] else self._unit
        if clock[4] and not unit:
            raise self._not_a("time", cell)
        in_hours = unit in ("h", "h:mm")
        kept = cell.value.total_seconds() if isinstance(cell.value, datetime.timedelta) else None
        if clock[1]:
            is_stray = self._are_brief and hours and not as_written % 60
            if in_hours or not (self._were_typed_short or is_stray):
                return as_written
        elif kept is not None and abs(kept - as_written) < 1:
            return as_written
        elif in_hours:
            return as_written * 60
        elif kept is None:
            self.has_clocks = True
            return as_written
        seconds_meant = as_written / 60 if clock[1] else as_written
        if unit == "m:ss":
            return seconds_meant
        raise self._fault(
            cell,
            "ambiguous",
            f"`{cell.text}` is kept as hours and minutes, which is {seconds_meant} min. "
            f"Whoever typed it probably meant {seconds_meant} s.",
            "Head the column `Time (m:ss)` for minutes and seconds, or `Time (h:mm)`.",
        )

    def _amount(self, cell: Cell, kind: str) -> Quantity:
        require_value(self._sheet, cell)
        if isinstance(date := cell.value, datetime.date):
            raise self._fault(
                cell,
                "ambiguous",
                f"This cell holds a date, which a spreadsheet makes of a number such as "
                f"`{date.day}.{date.month}` or `{date.month}.{date.day}`.",
                "Format the cell as a number, and type it again with your own decimal mark.",
            )
        match = _AMOUNT.fullmatch(_tidy(cell))
        if not match or (match[3] and not unit_word(match[3])):
            raise self._not_a(kind, cell)
        digits = match[1] if isinstance(cell.value, float) else self._digits(match[1], cell)
        if digits is None:
            raise self._not_a(kind, cell)
        place = self._sheet.location(cell)
        digits = f"{Decimal(f'{digits}e{match[2]}'):f}" if match[2] else digits
        return Quantity(read_number(digits, place), match[3] and unit_word(match[3]), place)

    def _digits(self, text: str, cell: Cell) -> str | None:
        """The number with a decimal point and no other mark."""
        if either := _EITHER.fullmatch(text):
            is_decimal = self._is_decimal(either[1], text, cell)
            return text.replace(either[1], "." if is_decimal else "")
        if _PLAIN.fullmatch(text):
            return text.replace(",", ".").rstrip(".")
        grouped = _GROUPED.fullmatch(text)
        return text.replace(grouped[1], "").replace(",", ".") if grouped else None

    def _is_decimal(self, mark: str, text: str, cell: Cell) -> bool:
        """Whether the mark of `1.234` or `1,234` starts the decimals, or groups thousands."""
        if self._decimal_marks == {mark}:
            return True
        if mark in self._group_marks and mark not in self._decimal_marks:
            return False
        # Semicolons come with decimal commas, and beside 850, `1.234` is likely to be 1234.
        is_usual = mark == "." and self._sheet.separator != ";" and not self._has_hundreds
        if is_usual and not self._decimal_marks:
            return True
        whole, decimal = text.replace(mark, ""), text.replace(mark, ".")
        message = f"`{text}` may be {whole} or about {float(decimal):.1f}."
        hint = f"Write `{whole}`, or `{text}0` if `{mark}` is the decimal mark."
        raise self._fault(cell, "ambiguous", message, hint)

    def _not_a(self, kind: str, cell: Cell) -> InputError:
        if re.match(r"-[.,]?\d", _tidy(cell)):
            return self._fault(
                cell, "bad-value", f"A {kind} cannot be negative.", "Write 0 or more."
            )
        forms = "`0.75`, `45 s` or `1:30`" if kind == "time" else "`3` or `0.75`"
        message = f"`{cell.text[:60]}` is not a {kind}."
        return self._fault(cell, "bad-value", message, f"Write one {kind}, such as {forms}.")

    def _fault(self, cell: Cell, code: str, message: str, hint: str) -> InputError:
        return cell_fault(self._sheet, cell, code, message, hint)


def _tidy(cell: Cell) -> str:
    return " ".join(cell.text.translate(_NARROW).split())


def _decimal_mark(amount: str) -> str | None:
    """The decimal mark that the amount proves, if it proves one."""
    if _EITHER.fullmatch(amount):
        return None
    if grouped := _GROUPED.fullmatch(amount):
        return grouped[2] or _OTHER_MARK.get(grouped[1])
    plain = _PLAIN.fullmatch(amount)
    return plain[1] if plain else None
