"""Tells the saved results of formulas from the 0 or blank that stands in for a result.

A program that writes workbooks without calculating them saves such a placeholder in each formula.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from taktline.io.readers.sheets import UNCALCULATED, Sheet


class Formula(NamedTuple):
    """A cell with a formula, and what was saved as its result."""

    row: int
    column: int
    saved: Literal["zero", "blank", "result"]
    text: str = "="


def mark_uncalculated(book: Sequence[tuple[Sheet, Sequence[Formula]]]) -> Iterator[Sheet]:
    """The sheets of a workbook that no spreadsheet program saved, with placeholders as faults.

    Such a program may be handed the results of some formulas. So a 0 is believed only where its
    column has other results, and a blank only where the workbook has.
    """
    has_results = any(formula.saved == "result" for _, formulas in book for formula in formulas)
    for sheet, formulas in book:
        calculated = {formula.column for formula in formulas if formula.saved == "result"}
        for row, column, saved, text in formulas:
            if column not in calculated and (saved == "zero" or not has_results):
                sheet.put(row, column, UNCALCULATED, text)
        yield sheet
