"""Reads the cells of a skill matrix: ratings, grades and attendance."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from rulelang.findings import InputError, Location, refusal
from rulelang.names import name_key
from rulelang.units import read_number
from taktline.io.bundles.words import heads, without_percent
from taktline.io.readers.numbers import Numbers, cell_fault, require_value
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.vocabulary import is_word

Grades = str | Mapping[str, float | str]
"""What each grade stands for, in percent: `A=100,B=85`, or the same as a mapping."""

_TICKS = frozenset("✓✔☑√✅●")
_CROSSES = frozenset("xX×")
_DASHES = re.compile(r"[-\u2010-\u2015\u2212✗✘❌.]+")
_LEAST_PERCENT = 10
"""A bare number from here up is in percent. One below 2 may be a part of 1."""


def read_grades(grades: Grades) -> dict[str, Fraction]:
    place, hint = Location("--grades"), "Write each with its percentage: --grades A=100,B=85."
    if isinstance(grades, str):
        pairs = [entry.partition("=")[::2] for entry in re.split("[,;]", grades) if entry.strip()]
    else:
        pairs = [(str(grade), str(percent)) for grade, percent in grades.items()]
    read: dict[str, Fraction] = {}
    for grade, text in pairs:
        if not (grade.strip() and text.strip()) or name_key(grade.strip()) in read:
            raise refusal("bad-value", f"`{grade.strip()}` needs one percentage.", hint, place)
        percent = read[name_key(grade.strip())] = read_number(text.strip(" %"), place)
        if 0 < percent < _LEAST_PERCENT:
            raise refusal("bad-value", f"`{grade}={text}` is under {_LEAST_PERCENT}%.", hint, place)
    return read


class Ratings:
    """The rating cells of one matrix. The others are the evidence for what a bare `1` means."""

    def __init__(
        self, sheet: Sheet, cells: Sequence[Cell], grades: Mapping[str, Fraction], planned: Fraction
    ) -> None:
        self._sheet, self._grades, self._planned = sheet, grades, planned
        self._numbers = Numbers(sheet, [without_percent(cell) for cell in cells])
        self._has_ticks = any(cell.text[:1] in _TICKS for cell in cells)
        self._has_parts = any(re.fullmatch(r"[01]?[.,]\d*[1-9]\d*", cell.text) for cell in cells)

    def is_a_mark(self, cell: Cell) -> bool:
        """Whether it stands for the planned efficiency."""
        return name_key(cell.text) not in self._grades and bool(_yes_or_no(cell))

    def percent(self, cell: Cell) -> Fraction:
        """0 says that the operator cannot do it."""
        require_value(self._sheet, cell)
        if (graded := self._grades.get(name_key(cell.text))) is not None:
            return graded
        if cell.text in _CROSSES and self._has_ticks:
            message = f"Beside ticks, `{cell.text}` may mean that the operator cannot do it."
            hint = f"Say which: --grades {cell.text}=0, or the percentage that it stands for."
            raise cell_fault(self._sheet, cell, "ambiguous", message, hint)
        if (answer := _yes_or_no(cell)) is not None:
            return self._planned * answer
        if re.fullmatch(r"[^\W\d_]{1,12}[+-]?\d?", cell.text):
            raise self._is_a_grade(cell)
        bare = without_percent(cell)
        number = self._numbers.number(bare).amount
        if bare.text != cell.text or not number or number >= _LEAST_PERCENT:
            return number
        if number < 2 and self._has_parts:
            return 100 * number
        raise self._is_a_grade(cell)

    def _is_a_grade(self, cell: Cell) -> InputError:
        message = f"`{cell.text}` looks like a grade, and nothing says what pace it stands for."
        hint = "Give each grade its percentage, as in --grades A=100,B=85 or --grades 1=60,2=80."
        return cell_fault(self._sheet, cell, "ambiguous", message, hint)


class Attendance:
    """A column of attendance. Where it marks only one kind, a blank is the other."""

    def __init__(self, sheet: Sheet, head: Cell, cells: Sequence[Cell]) -> None:
        self._sheet = sheet
        # Under `Attendance` a cross may say either. Under `Absent` or `Present` it says that.
        self._yes_is_absent = heads(head.text, "absent")
        self._is_named = self._yes_is_absent or heads(head.text, "present")
        self._stated = {self._reading(cell) for cell in cells if cell.text}

    def is_absent(self, cells: Sequence[Cell]) -> bool:
        """Of one operator, who may have several rows."""
        marks = [cell for cell in cells if cell.text] or cells[:1]
        if len(readings := set(map(self._says_absent, marks))) > 1:
            message, hint = "This operator is both here and absent.", "Make the rows agree."
            raise refusal("ambiguous", message, hint, *map(self._sheet.location, marks))
        return True in readings

    def _says_absent(self, cell: Cell) -> bool:
        require_value(self._sheet, cell)
        if cell.text and (reading := self._reading(cell)) is not None:
            return reading
        if not cell.text and not self._stated >= {True, False}:
            return False in self._stated
        message = "This cell does not say whether the operator is there."
        hint = "Write `present` or `absent`. If the column tells something else, head it `Remarks`."
        raise cell_fault(self._sheet, cell, "ambiguous", message, hint)

    def _reading(self, cell: Cell) -> bool | None:
        if is_word(cell.text, "absent") or is_word(cell.text, "present"):
            return is_word(cell.text, "absent")
        if cell.text in _CROSSES and not self._is_named:
            return None
        answer = {"1": True, "0": False}.get(cell.text, _yes_or_no(cell))
        return None if answer is None else answer == self._yes_is_absent


def _yes_or_no(cell: Cell) -> bool | None:
    """Single letters other than x, y and n may be grades, whatever they mean in some language."""
    text = cell.text
    if text in _CROSSES or text[:1] in _TICKS or _DASHES.fullmatch(text):
        return not _DASHES.fullmatch(text)
    if re.search(r"\d", text) or (len(text) == 1 and text.isascii() and text not in "yYnN"):
        return None
    is_no = is_word(text, "no") or is_word(text, "none")
    return True if is_word(text, "yes") else False if is_no else None
