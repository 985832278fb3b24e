"""Sheets of cells: what every table file comes to, whatever its format."""

import datetime
import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from rulelang import limits
from rulelang.findings import InputError, Location, refusal
from taktline.io.readers.vocabulary import unit_word

MAX_CELLS = 1_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 16_384
MAX_CELL_LENGTH = 32_767
# Blank cells count here.
LARGEST_RECTANGLE = 10 * MAX_CELLS

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a\x00]")
_ERROR_VALUE = re.compile(r"#(?:[^\W\d_][\w/¡]*[!?]|N/A|NV|YOK|[¡¿]\w+[!?]|#{2,})|Err:\d{3}")


class Unreadable(NamedTuple):
    """The value of a cell that holds an error, or a formula that was never worked out."""

    cause: str
    mend: str


ERROR = Unreadable("holds a spreadsheet error", "Mend its formula, or type the value.")
UNSAVED = Unreadable(
    "holds a formula with no saved value",
    "Open the workbook in a spreadsheet program and save it, or type the value.",
)
UNCALCULATED = Unreadable(
    "holds a formula that was never calculated: the program that wrote it saved a 0 or a blank",
    "Open the workbook in a spreadsheet program, recalculate it (Ctrl+Shift+F9 in LibreOffice) "
    "and save it, or type the value.",
)

Value = float | bool | datetime.timedelta | datetime.date | Unreadable | None


class Cell(NamedTuple):
    """A cell, with its row and column counted from 1. `value` is none where it is only text."""

    row: int
    column: int
    text: str = ""
    """Trimmed, and as a person would write it: the number 5.0 is `5`."""
    value: Value = None
    padded: str = ""
    """`001`, where the format shows a whole number with zeros in front."""


class Area(NamedTuple):
    """A rectangle of cells, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """A sheet's cells that hold something, by row and then by column, both in rising order."""

    file: str
    name: str | None = None
    """None in a text file."""
    hidden: bool = False
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    separator: str | None = None
    widths: dict[int, int] = field(default_factory=dict)
    """In a text file, how many fields each row has, the empty ones too."""
    size: int = 0
    characters: int = 0

    def cell(self, row: int, column: int) -> Cell:
        return self.rows.get(row, {}).get(column) or Cell(row, column)

    def location(self, cell: Cell) -> Location:
        reference = f"{column_letters(cell.column)}{cell.row}"
        return Location(self.file, cell.row, cell.column, self.name, reference, cell.text)

    def put(self, row: int, column: int, value: object, shown: str | None = None) -> None:
        """Add a cell, unless it is blank. `shown` is its text, where the value does not say."""
        text, typed = _text_and_value(value)
        if not (text := (shown or text).strip()):
            return
        cell = Cell(row, column, text, typed)
        self.size += 1
        self.characters += len(text)
        if self.characters > limits.MAX_FILE_BYTES:
            raise too_large_unpacked(self.file)
        if self.size > MAX_CELLS or len(self.rows) > MAX_ROWS or column > MAX_COLUMNS:
            raise self.too_large(cell)
        if len(text) > MAX_CELL_LENGTH:
            hint, place = "Shorten it.", self.location(cell._replace(text=text[:80]))
            raise limits.past_limit(MAX_CELL_LENGTH, "characters in a cell", hint, place)
        self.rows.setdefault(row, {})[column] = cell

    def pad(self, row: int, column: int, digits: int) -> None:
        """Record that the cell's format shows at least so many digits."""
        cell = self.cell(row, column)
        if isinstance(cell.value, float) and cell.text.isdecimal() and len(cell.text) < digits:
            self.rows[row][column] = cell._replace(padded=cell.text.zfill(digits))

    def too_large(self, cell: Cell) -> InputError:
        what = f"cells, {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns in a table file"
        hint = "Delete stray cells far from the table, or copy the table to a file of its own."
        return limits.past_limit(MAX_CELLS, what, hint, self.location(cell))


def column_letters(column: int) -> str:
    letters = ""
    while column > 0:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def column_number(letters: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(reversed(letters.upper())))


def clock_text(time: datetime.timedelta, number_format: str = "h:mm:ss") -> str:
    """The time as its format shows it: `0:01:30`, or `1:30` for either `m:ss` or `h:mm`."""
    code = re.sub(r'"[^"]*"|\[\$[^]]*]', "", number_format.lower())
    minutes, milliseconds = divmod(round(abs(time.total_seconds()) * 1000), 60_000)
    has_hours = "h" in code or "s" not in code
    text = "-" * (time.days < 0) + (
        f"{minutes // 60}:{minutes % 60:02}" if has_hours else f"{minutes}"
    )
    if not milliseconds and "s" not in code:
        return text
    return f"{text}:{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".")


def with_unit(number: float, shown: str) -> str | None:
    """`27 s`, where the cell's format (`0" s"`) or its look (`27 s`) adds a unit of time."""
    if unit := unit_shown(shown):
        return f"{_text_and_value(number)[0]} {unit}"
    return None


@lru_cache(maxsize=1024)
def unit_shown(shown: str) -> str | None:
    first = re.sub(r'["\\]|_.', "", shown[:100].partition(";")[0])
    suffix = re.fullmatch(r"[\d#?.,\s]+([^\W\d]+)\.?\s*", first)
    return unit_word(suffix[1]) if suffix else None


@lru_cache(maxsize=1024)
def digits_shown(number_format: str) -> int:
    """3 for the format `000`, and 0 for one that puts no zeros in front."""
    zeros = re.fullmatch(r"#*(0{2,20})", re.sub(r"_.", "", number_format.partition(";")[0]))
    return len(zeros[1]) if zeros else 0


def damaged(file: str) -> InputError:
    hint = "Open it in a spreadsheet program and save it again as .xlsx or .csv."
    return refusal("file", f"{file} is damaged, or is not a workbook.", hint, Location(file))


def too_large_unpacked(file: str) -> InputError:
    what, hint = "MB for a workbook, unpacked", "Copy the table to a workbook of its own."
    return limits.past_limit(limits.MAX_FILE_BYTES // 10**6, what, hint, Location(file))


def encrypted(file: str) -> InputError:
    message = f"{file} is encrypted with a password."
    return refusal("file", message, "Save a copy without the password.", Location(file))


def _text_and_value(value: object) -> tuple[str, Value]:
    match value:
        case str():
            text = value if value.isprintable() else _INVISIBLE.sub("", value)
            return text, ERROR if _ERROR_VALUE.fullmatch(text.strip()) else None
        case None:
            return "", None
        case Unreadable():
            return "#N/A", value
        case bool():
            return str(value).upper(), value
        case float() if math.isfinite(value):
            # Spreadsheets keep 15 digits: beyond them is only the noise of binary fractions.
            return f"{Decimal(f'{value + 0:.15g}'):f}", value
        case int() if abs(value) < 10**300:
            return str(value), float(value)
        case float() | int():
            return "#NUM!", ERROR
        case datetime.time():
            return _text_and_value(
                datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
            )
        case datetime.timedelta():
            return clock_text(value), value
        case datetime.date():
            return value.isoformat()[:10], value
    return str(value), None
