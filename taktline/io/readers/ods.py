"""`.ods` workbooks, read as a stream: one element may stand for a million repeated cells."""

import datetime
import re

from taktline.io.readers import sheets
from taktline.io.readers.sheets import Area, Cell, Sheet
from taktline.io.readers.zipped import Attributes, Parts, scan

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CELLS = ("table-cell", "covered-table-cell")
# What these hold is laid over the sheet, and is no part of any cell.
_FLOATING = ("annotation", "frame", "shapes", "custom-shape", "dde-links", "tracked-changes")
# All else that a cell holds directly is a drawing or a comment that is anchored to it.
_TEXT_OF_A_CELL = ("p", "h", "list")
# `#DIV/0!`, `#N/A` and `Err:502` in any language, but not the `###` of a narrow column.
_ERROR_SHOWN = re.compile(r"#[¡¿]?[^\W\d_]\S*|[^\W\d]+\.? ?: ?5\d\d")


def read(parts: Parts, file: str) -> list[Sheet]:
    if b"encryption-data" in parts.get("meta-inf/manifest.xml", b""):
        raise sheets.encrypted(file)
    reader = _Reader(file)
    scan(parts["content.xml"], reader.opened, reader.closed, reader.text)
    return reader.sheets


class _Reader:
    """The sheets of an `.ods` file, filled as its XML streams by."""

    def __init__(self, file: str) -> None:
        self.sheets: list[Sheet] = []
        self._file = file
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._row = self._column = self._rows_repeated = self._filled = self._floating = 0
        self._row_is_hidden = self._in_paragraph = False
        self._cell: Attributes = {}
        self._open = [""]
        self._text: list[str] = []

    def opened(self, tag: str, attributes: Attributes) -> None:
        is_anchored = self._open[-1] in _CELLS and tag not in _TEXT_OF_A_CELL
        self._open.append(tag)
        if self._floating or is_anchored or tag in _FLOATING:
            self._floating += 1
        elif tag in _CELLS:
            self._cell, self._text = attributes, []
        elif tag in ("p", "h", "line-break", "s", "tab"):
            self._in_paragraph = True
            self._text.append(" " if tag in ("s", "tab") else "\n")
        elif tag == "table-row":
            self._row += self._rows_repeated
            self._rows_repeated = _count(attributes, "number-rows-repeated")
            self._row_is_hidden = attributes.get("table:visibility", "visible") != "visible"
            self._column = 1
        elif tag == "table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet(self._file, attributes.get("table:name", "Sheet"), hidden))
            self._row, self._rows_repeated = 1, 0
        elif tag == "style":
            self._style = attributes.get("style:name", "")
        elif tag == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._floating:
            self._text.append(text)

    def closed(self, tag: str) -> None:
        self._open.pop()
        if self._floating:
            self._floating -= 1
        elif tag in ("p", "h"):
            self._in_paragraph = False
        elif tag in _CELLS:
            repeated = _count(self._cell, "number-columns-repeated")
            if tag == "table-cell":
                self._store(repeated)
            self._column += repeated

    def _store(self, repeated: int) -> None:
        sheet, top, left = self.sheets[-1], self._row, self._column
        height, width = (_count(self._cell, f"number-{n}-spanned") for n in ("rows", "columns"))
        if height * width > 1:
            sheet.merged.append(Area(top, left, top + height - 1, left + width - 1))
        text = "".join(self._text)
        value, shown = _value(self._cell, text)
        zeros = re.fullmatch(r"\s*(0\d{1,19})\s*", text)
        if value == "":
            return
        self._filled += self._rows_repeated * repeated
        if self._filled > sheets.MAX_CELLS or left > sheets.MAX_COLUMNS:
            raise sheet.too_large(Cell(top, min(left, sheets.MAX_COLUMNS)))
        for row in range(top, top + self._rows_repeated):
            if self._row_is_hidden:
                sheet.hidden_rows.add(row)
            for column in range(left, left + repeated):
                sheet.put(row, column, value, shown)
                if zeros:
                    sheet.pad(row, column, len(zeros[1]))


def _count(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(f"table:{name}", 1)))


def _value(cell: Attributes, text: str) -> tuple[object, str | None]:
    # Some programs save an error as the value 0, and only the text that is shown tells.
    is_typed = cell.get("office:value-type", "string") != "string"
    shows_error = is_typed and _ERROR_SHOWN.fullmatch(text.strip())
    if shows_error or cell.get("calcext:value-type") == "error":
        return sheets.ERROR, text
    if "office:value" in cell and cell.get("office:value-type") != "string":
        number = float(cell["office:value"])
        if "table:formula" in cell and not number and not text:
            return sheets.UNCALCULATED, "=" + cell["table:formula"].partition("=")[2]
        return number, sheets.with_unit(number, text)
    if "office:boolean-value" in cell:
        return cell["office:boolean-value"].lower() == "true", None
    if "office:date-value" in cell:
        return datetime.date.fromisoformat(cell["office:date-value"][:10]), None
    if match := _DURATION.fullmatch(cell.get("office:time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
        time = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
        time = -time if match[1] else time
        briefs = (sheets.clock_text(time, code) for code in ("h:mm", "m:ss"))
        return time, next((b for b in briefs if text.strip() in (b, f"0{b}")), None)
    if "table:formula" in cell and "office:value-type" not in cell and not text:
        # A formula that gave empty text has an empty paragraph; one never worked out has none.
        return sheets.UNSAVED, "=" + cell["table:formula"].partition("=")[2]
    return cell.get("office:string-value") or text.strip(), None
