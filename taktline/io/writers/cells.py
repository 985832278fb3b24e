"""Users' text in spreadsheet cells: never run as a formula, and the same when read back."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

# Text that is already guarded gets one more apostrophe, so that taking one off is always right.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A workbook spells these as `_x0007_`, and so the `_` of any text that would then look like that.
_CONTROLS = r"[\x00-\x08\x0b-\x1f]"
_ESCAPED = re.compile(rf"{_CONTROLS}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_CONTROLS}))")


def csv_text(text: str) -> str:
    """The text, behind an apostrophe where a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_csv_text(text: str) -> str:
    """The inverse of `csv_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file with every string guarded, and the mark by which Excel knows UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([csv_text(v) if isinstance(v, str) else v for v in r] for r in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def xml_text(text: str) -> str:
    """The text with a stand-in for each character that XML cannot hold."""
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def set_text(cell: Any, text: str) -> None:
    """Put text in an openpyxl cell, so that it stays text even after someone edits the cell."""
    cell.value = xml_text(_ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = "s"
    cell.number_format = "@"
    if _FORMULA.match(text):
        cell.quotePrefix = True


def workbook_bytes(book: Any) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
