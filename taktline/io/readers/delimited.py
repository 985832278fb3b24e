"""Text with commas, semicolons, tabs or bars between its cells, or lined up with spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from rulelang.findings import InputError, Location, refusal
from taktline.io.readers.sheets import MAX_CELLS, MAX_ROWS, Cell, Sheet
from taktline.io.readers.vocabulary import heading
from taktline.io.writers.cells import from_csv_text

# Commas come last: in a file with another separator they also stand in numbers and in lists.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[\t;,]*\n', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_NUMBERS = re.compile(r"-?\.?\d+(?:[.,;-]\d+)*|-")
_SAMPLE = 50_000
_SAMPLE_ROWS = 100
_MOST_FIELDS = 10 * MAX_CELLS


def read_delimited(text: str, file: str) -> Sheet:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text)
    sheet = Sheet(file, separator=separator)
    if text.count(separator) > _MOST_FIELDS or text.count("\n") > 5 * MAX_ROWS:
        raise sheet.too_large(Cell(1, 1))
    records = _aligned(text) if separator == " " else _records(text, separator, file)
    for row, fields in enumerate(records, 1):
        for column, field in enumerate(fields, 1):
            if field:
                sheet.put(row, column, from_csv_text(field))
        if row in sheet.rows:
            sheet.widths[row] = len(fields)
    return sheet


def _separator(text: str) -> str:
    """The one that brings out the most known headings in a row, or else splits the most rows."""
    sample = text[:_SAMPLE]

    def split_rows(separator: str) -> list[list[str]]:
        reader = _aligned(sample) if separator == " " else _reader(sample, separator)
        return [row for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]

    rows = {separator: split_rows(separator) for separator in _SEPARATORS + " "}
    headers = {separator: max(rows[separator], key=_known, default=[]) for separator in rows}
    known = {separator: _known(header) for separator, header in headers.items()}
    best = max(_SEPARATORS, key=lambda separator: (known[separator], len(rows[separator])))
    if not known[best]:
        return " " if known[" "] or _has_only_spaces(text, best) else best
    # Spaces find more headings by cutting `Setup time` in two, so that alone must not decide.
    has_gaps = any("  " in cell.strip() for cell in headers[best])
    falls_short = has_gaps or 2 * len(rows[best]) <= len(rows[" "])
    return " " if falls_short and known[" "] > known[best] else best


def _known(row: list[str]) -> int:
    """How many of the cells are known headings. One alone may be chance, and counts as none."""
    count = sum(bool(heading(cell).roles) for cell in row[:50])
    return count if count > 1 else 0


def _has_only_spaces(text: str, rival: str) -> bool:
    """Whether spaces part the cells of a table with no known heading, and the rival does not."""
    lines = text.split("\n", 5 * MAX_ROWS)
    if not (rows := [row for row in _even_rows(lines) if len(row) > 1]):
        return False
    words = [word for row in rows[:_SAMPLE_ROWS] for word in row]
    if "\t" in text or any(rival in (word[:1], word[-1:]) for word in words):
        return False
    if all(any(rival in word for word in row) for row in rows[1:]):
        # In `1 0,5` the comma is a decimal mark, and in `Op 1,5` it parts two cells.
        return rival == "," and all(map(_NUMBERS.fullmatch, words)) and rival not in rows[0][0]
    return 2 * sum(rival in row[0] for row in rows) < len(rows)


def _even_rows(lines: list[str]) -> list[list[str]]:
    """The words of each line, if all under the title have equally many, and one a number.

    Where the counts differ, a blank cell may have moved the cells after it.
    """
    rows: list[list[str]] = []
    width = 0
    for line in lines:
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        is_comment = line.lstrip().startswith("#")
        has_number = any(map(_NUMBERS.match, words))
        if not width and (is_comment or not has_number):
            rows.append([line] if is_comment else words)
            continue
        width = width or len(words)
        if words and (len(words) != width or not has_number):
            return []
        rows.append(words)
    if width < 2 or sum(len(row) == width for row in rows) < 2:
        return []
    return [row if len(row) == width else [" ".join(row)] for row in rows]


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _records(text: str, separator: str, file: str) -> Iterator[list[str]]:
    """A stray quote may stand inside a line. One that draws in other rows is refused."""
    lines = text.split("\n")
    start = 0
    try:
        for fields in _reader(text, separator):
            span = 1 + sum(field.count("\n") for field in fields)
            if span > 1:
                next(_reader("\n".join(lines[start : start + span]), separator, strict=True))
            start += span
            yield fields
    except csv.Error:
        raise _open_quote(file, start, lines) from None


def _open_quote(file: str, index: int, lines: list[str]) -> InputError:
    place = Location(file, index + 1, text=lines[min(index, len(lines) - 1)][:200])
    message = "A cell that starts on this line never ends: its quote is not closed."
    hint = 'Add the closing `"`. A quote inside a quoted cell is written `""`.'
    return refusal("syntax", message, hint, place)


def _aligned(text: str) -> Iterator[list[str]]:
    """Columns end where the header and every line under it have a space."""
    lines = text.split("\n")
    top = next((i for i, line in enumerate(lines[:_SAMPLE_ROWS]) if _is_header(line)), None)
    if top is None:
        yield from _spaced(lines)
        return
    cuts = [0]
    for gap in re.finditer(r"(?<=\S) {2,}(?=\S)", lines[top][:500]):
        free = (
            at for at in range(*gap.span()) if all(not s[at : at + 1].strip() for s in lines[top:])
        )
        cuts += islice(free, 1)
    for index, line in enumerate(lines):
        spans = zip(cuts, [*cuts[1:], None], strict=True)
        yield [line[a:b] for a, b in spans] if index >= top else re.split(" {2,}", line.strip())


def _spaced(lines: list[str]) -> Iterator[list[str]]:
    """One word a cell. Under known headings, a list in the last column may run on."""
    words = next((line.split() for line in lines if line.strip()), [])[:50]
    if len(words) > 1 and all(heading(word).roles for word in words):
        runs_on = heading(words[-1]).roles & {"predecessors", "successors", "description"}
        yield from (line.split(None, len(words) - 1 if runs_on else -1) for line in lines)
    else:
        yield from _even_rows(lines)


def _is_header(line: str) -> bool:
    return sum(bool(heading(words).roles) for words in re.split(" {2,}", line[:500])) > 1
