"""The columns of a table of operators that are not read, and what must not be missed in them."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from rulelang.findings import Finding, in_words
from rulelang.names import name_key
from taktline.io.bundles import words
from taktline.io.readers.layout import Column
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.vocabulary import is_word, keys_of, words_of

_MOST_LISTED = 12
_ONLY_ALONE = frozenset({"a", "l", "ab", "abs", "out", "off", "yok", "falta"})
"""Words for `absent` that mean other things in a sentence."""


class Unread(NamedTuple):
    """A cell that is not read, with its operator and its heading."""

    operator: str
    head: Cell
    cell: Cell


def unread_note(heads: Iterable[Cell], is_turned: bool = False) -> list[str]:
    """One note, or none where every heading is read."""
    columns = [
        str(Column(head.row if is_turned else head.column, head.text, is_row=is_turned))
        for head in heads
        if head.text
    ]
    what = "Rows" if is_turned else "Columns"
    return [f"{what} not read: {in_words(columns[:_MOST_LISTED])}."] if columns else []


def unread_absences(
    sheet: Sheet, cells: Iterable[Unread], absent: Collection[str]
) -> Iterator[Finding]:
    """A warning for each operator who seems to be away, and is not known to be."""
    seen = set(map(name_key, absent))
    for operator, head, cell in cells:
        if name_key(operator) not in seen and _says_absent(head, cell):
            seen.add(name_key(operator))
            message = (
                f"`{cell.text}` is in a column that is not read: {operator} counts as present."
            )
            hint = f'If not, give --absent "{operator}", or say so in one column `Attendance`.'
            yield _warning(sheet, cell, message, hint)


def unread_ratings(sheet: Sheet, cells: Iterable[Unread], hint: str) -> Iterator[Finding]:
    """A warning for each column that gives the operators a pace."""
    seen = set()
    for _, head, cell in cells:
        if head not in seen and cell.text and words.heads(head.text, "rating"):
            seen.add(head)
            message = f"`{head.text}` is not read, so `{cell.text}` sets nobody's pace."
            yield _warning(sheet, cell, message, hint)


def _says_absent(head: Cell, cell: Cell) -> bool:
    if is_word(cell.text, "absent"):  # A lone `A` may be a grade or a shift.
        return len(cell.text) > 1 or not cell.text.isascii() or words.heads_attendance(head.text)
    is_remark = not head.text or words.heads(head.text, "about_a_person")
    is_about_them = is_remark or not words.heads_tasks(head.text)
    return is_about_them and bool(set(words_of(cell.text)) & keys_of("absent") - _ONLY_ALONE)


def _warning(sheet: Sheet, cell: Cell, message: str, hint: str) -> Finding:
    return Finding("unread-column", "warning", message, hint, locations=(sheet.location(cell),))
