"""`.xlsx` workbooks. Calamine gives the values; a survey of the XML gives what it leaves out.

Calamine reads an error or a formula with no saved value as a blank cell, which would drop a
predecessor in silence. It also reserves memory for the whole rectangle between the furthest cells.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook

from rulelang import limits
from taktline.io.readers import sheets
from taktline.io.readers.formulas import Formula, mark_uncalculated
from taktline.io.readers.sheets import Area, Cell, Sheet, Unreadable
from taktline.io.readers.zipped import Attributes, Parts, elements, scan

# A text that cells share is copied for each, so a long one counts each time that it is used.
_LONG_TEXT = 400
_REFERENCE = re.compile(r"([A-Za-z]{1,3})(\d{1,7})")
# The built-in clock formats that leave out the hours or the seconds.
_BUILT_IN_FORMATS = {"18": "h:mm AM/PM", "20": "h:mm", "45": "mm:ss", "47": "mm:ss.0"}
# A copy that `check` has marked has this sheet, and the results of its original.
_MARKED_COPY = "Taktline findings"


def read(parts: Parts, file: str) -> Iterator[Sheet]:
    # A spreadsheet program takes this request out once it has calculated and saved the workbook.
    settings = elements(parts["xl/workbook.xml"], "calcPr")
    asks_to_calculate = any(entry.get("fullCalcOnLoad") in ("1", "true") for entry in settings)
    book = list(_sheets(parts, file))
    if asks_to_calculate and all(sheet.name != _MARKED_COPY for sheet, _ in book):
        return mark_uncalculated(book)
    return (sheet for sheet, _ in book)


def _sheets(parts: Parts, file: str) -> Iterator[tuple[Sheet, list[Formula]]]:
    links = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/").lower()
        for link in elements(parts["xl/_rels/workbook.xml.rels"], "Relationship")
    }
    formats = _number_formats(parts.get("xl/styles.xml", b"<none/>"))
    strings = re.split(rb"</(?:\w+:)?si>", parts.get("xl/sharedstrings.xml", b""))
    lengths = {str(index): len(xml) for index, xml in enumerate(strings) if len(xml) > _LONG_TEXT}
    room, size = sheets.LARGEST_RECTANGLE, 0
    listed = elements(parts["xl/workbook.xml"], "sheet")
    if len({entry["name"] for entry in listed}) < len(listed):
        raise sheets.damaged(file)
    with CalamineWorkbook.from_filelike(_repacked(parts)) as book:
        for entry in listed:
            link = next(value for key, value in entry.items() if key.endswith(":id"))
            if not link or re.search("(chart|dialog|macro)sheets/", links[link]):
                continue
            sheet = Sheet(file, entry["name"], hidden=entry.get("state", "visible") != "visible")
            survey = _Survey(sheet, formats, lengths, room)
            scan(parts.pop(links[link]), survey.opened, survey.closed, survey.text)
            room -= survey.area
            _fill(sheet, book, survey)
            if (size := size + sheet.size) > sheets.MAX_CELLS:
                raise sheet.too_large(Cell(1, 1))
            yield sheet, survey.formulas


def _fill(sheet: Sheet, book: CalamineWorkbook, survey: "_Survey") -> None:
    values = book.get_sheet_by_name(sheet.name or "").to_python(skip_empty_area=False)
    for row, cells in enumerate(values, 1):
        for column, value in enumerate(cells, 1):
            if isinstance(value, float) and (code := survey.formats.get((row, column))):
                sheet.put(row, column, value, sheets.with_unit(value, code))
                sheet.pad(row, column, sheets.digits_shown(code))
            elif value != "":
                sheet.put(row, column, value)
            if isinstance(value, datetime.time | datetime.timedelta):
                time = sheet.cell(row, column).value
                if isinstance(time, datetime.timedelta) and (row, column) in survey.formats:
                    sheet.put(
                        row, column, time, sheets.clock_text(time, survey.formats[row, column])
                    )
    for row, column, fault, shown in survey.unreadable:
        sheet.put(row, column, fault, shown)


def _repacked(parts: Parts) -> io.BytesIO:
    """Calamine gets the very bytes that were measured, less a count that it would reserve."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            if name.endswith("sharedstrings.xml"):
                content = re.sub(rb"""\suniqueCount\s*=\s*["']\d+["']""", b"", content, count=1)
            archive.writestr(name, content)
    packed.seek(0)
    return packed


def _number_formats(styles: bytes) -> dict[str, str]:
    """Each format that shows a clock, a unit or leading zeros, by the number of its style."""
    codes = _BUILT_IN_FORMATS | {
        entry["numFmtId"]: entry.get("formatCode", "") for entry in elements(styles, "numFmt")
    }
    used: list[str] = []
    inside: list[str] = []

    def opened(tag: str, attributes: Attributes) -> None:
        if tag == "xf" and inside[-1] == "cellXfs":
            used.append(codes.get(attributes.get("numFmtId", ""), ""))
        inside.append(tag)

    def closed(_: str) -> None:
        inside.pop()

    scan(styles, opened, closed)
    return {
        str(n): code
        for n, code in enumerate(used)
        if ":" in code or sheets.unit_shown(code) or sheets.digits_shown(code)
    }


def _position(reference: str) -> tuple[int, int]:
    if not (match := _REFERENCE.fullmatch(reference)):
        raise ValueError(f"{reference} is not a cell")
    return int(match[2]), sheets.column_number(match[1])


class _Survey:
    """What the XML of one sheet says beyond its values."""

    def __init__(
        self, sheet: Sheet, formats: dict[str, str], lengths: dict[str, int], room: int
    ) -> None:
        self.unreadable: list[tuple[int, int, Unreadable, str]] = []
        self.formulas: list[Formula] = []
        self.formats: dict[tuple[int, int], str] = {}
        self._sheet, self._formats, self._lengths, self._room = sheet, formats, lengths, room
        self._row = self._column = self._height = self._width = self._filled = self._copied = 0
        self._tag = ""
        self._cell: Attributes = {}
        self._content: dict[str, str] = {}

    @property
    def area(self) -> int:
        return self._height * self._width

    def opened(self, tag: str, attributes: Attributes) -> None:
        self._tag = tag
        if tag == "c":
            self._cell, self._content = attributes, {}
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
        elif tag in ("v", "f", "is"):
            self._content[tag] = ""
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self._sheet.hidden_rows.add(self._row)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self._sheet.merged.append(Area(*_position(first), *_position(last or first)))

    def text(self, text: str) -> None:
        if self._tag in self._content:
            self._content[self._tag] += text

    def closed(self, tag: str) -> None:
        self._tag = ""
        if tag != "c" or not self._content:
            return
        row, column, kind = self._row, self._column, self._cell.get("t")
        self._height, self._width = max(self._height, row), max(self._width, column)
        self._filled += 1
        if self.area > self._room or self._filled > sheets.MAX_CELLS:
            raise self._sheet.too_large(Cell(row, column))
        saved = self._content.get("v")
        if kind == "s" and saved:
            self._copied += self._lengths.get(str(int(saved)), 0)
            if self._copied > limits.MAX_FILE_BYTES:
                raise sheets.too_large_unpacked(self._sheet.file)
        # A formula that gave empty text is saved with the kind `str` and an empty value.
        if "f" in self._content and not saved and (kind != "str" or saved is None):
            self.unreadable.append((row, column, sheets.UNSAVED, f"={self._content['f']}"))
        elif kind == "e":
            self.unreadable.append((row, column, sheets.ERROR, saved or ""))
        else:
            if "f" in self._content:
                self._note_formula(saved or "")
            if code := self._formats.get(self._cell.get("s", "")):
                self.formats[row, column] = code

    def _note_formula(self, saved: str) -> None:
        is_zero = saved.strip() in ("0", "0.0")
        formula = Formula(self._row, self._column, "result", f"={self._content['f']}")
        if is_zero or not saved:
            formula = formula._replace(saved="zero" if is_zero else "blank")
        self.formulas.append(formula)
