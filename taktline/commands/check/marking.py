"""A copy of a worker's sheet, with each faulty cell coloured and commented."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from openpyxl import Workbook, load_workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.properties import PageSetupProperties

from rulelang.findings import Finding, refusal
from taktline.io.files import PathLike, read_bytes, write_atomically
from taktline.io.readers.grid import is_workbook, read_grid
from taktline.io.readers.sheets import Sheet, column_number
from taktline.io.writers.cells import set_text, workbook_bytes, xml_text
from taktline.views.reports.spreadsheets import DIGITS_IN_AN_EM, TALLEST_ROW
from taktline.views.text import width_of, wrapped

_COLOURS = {"error": "FFC7CE", "warning": "FFEB9C", "note": "DDEBF7"}
_AUTHOR = "Taktline"
_LIST = "Taktline findings"
_LIST_COLUMNS = {"Severity": 10, "Where": 20, "Finding": 66, "What to do": 44}
_WIDEST_COLUMN = 60
# The sum of the columns' widths above which a sheet is printed in landscape.
_WIDEST_UPRIGHT = 90
_LINE_HEIGHT = 15
_LONGEST_COMMENT = 4_000
_FORMULA_CELL = re.compile(
    r'<c r="([A-Z]+)(\d+)"([^>]*)>(<f(?:[^>]*/>|[^>]*>[^<]*</f>))<v ?/?>(?:</v>)?'
)


def write_marked(
    file: str,
    findings: Sequence[Finding],
    path: PathLike,
    inputs: Iterable[PathLike] = (),
    encoding: str | None = None,
) -> None:
    """Takes the findings alone, since a sheet that cannot be read needs its marks most."""
    if Path(path).suffix.lower() != ".xlsx":
        raise refusal("file", f"A marked copy cannot be {path}.", "End the file's name in .xlsx.")
    data = read_bytes(file)
    sheets = read_grid(data, file, encoding).sheets
    book, pages = _opened(data, sheets) or _rebuilt(sheets)
    _mark(pages, [f for f in findings if f.locations], file)
    _add_list(book, findings, file)
    for page in book.worksheets:
        _fit_to_paper(page)
    saved = io.BytesIO(workbook_bytes(book))
    parts = {pages[s.name].path.lstrip("/"): s for s in sheets if s.name in pages}
    write_atomically(path, _with_saved_values(saved, parts), [file, *inputs])


def _opened(data: bytes, sheets: Sequence[Sheet]) -> tuple[Workbook, dict[str | None, Any]] | None:
    """The workbook itself, with its formats and formulas, if it is one that openpyxl can open."""
    if not is_workbook(data):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(data), rich_text=True)
        return book, {s.name: book[s.name or ""] for s in sheets if s.name != _LIST}
    except Exception:  # .xls, .ods and unusual .xlsx files fail in many ways.
        return None


def _rebuilt(sheets: Sequence[Sheet]) -> tuple[Workbook, dict[str | None, Any]]:
    book = Workbook()
    book.remove(book.worksheets[0])
    pages: dict[str | None, Any] = {}
    for sheet in sheets:
        title = re.sub(r"[\\/*?:\[\]]", " ", xml_text(sheet.name or "Table"))[:31]
        page = pages[sheet.name] = book.create_sheet(title)
        page.sheet_state = "hidden" if sheet.hidden and len(pages) > 1 else "visible"
        for cell in (cell for row in sheet.rows.values() for cell in row.values()):
            copy = page.cell(cell.row, cell.column)
            if cell.value is None or isinstance(cell.value, tuple):
                set_text(copy, cell.text)
            else:
                copy.value = cell.value
            column = page.column_dimensions[copy.column_letter]
            wanted = width_of(cell.text[: 2 * _WIDEST_COLUMN], DIGITS_IN_AN_EM) + 2
            column.width = max(column.width, min(wanted, _WIDEST_COLUMN))
            if wanted > _WIDEST_COLUMN or "\n" in cell.text:
                _wrap(page, copy, cell.text, _WIDEST_COLUMN)
        for area in sheet.merged:
            page.merge_cells(None, area.top, area.left, area.bottom, area.right)
        for row in sheet.hidden_rows:
            page.row_dimensions[row].hidden = True
    return book, pages


def _mark(pages: dict[str | None, Any], findings: list[Finding], file: str) -> None:
    """An error, or a note on tasks, marks all its cells; anything else, the cell to change."""
    marks = defaultdict(list)
    for finding in findings:
        is_about_tasks = finding.severity == "note" and not finding.rules
        marks_all = finding.severity == "error" or is_about_tasks
        for place in finding.locations if marks_all else finding.locations[:1]:
            if place.file == file and place.cell and place.sheet in pages:
                marks[place.sheet, place.line, place.column].append(finding)
    for (sheet, row, column), own in marks.items():
        page = pages[sheet]
        for area in page.merged_cells.ranges:
            if area.min_row <= row <= area.max_row and area.min_col <= column <= area.max_col:
                row, column = area.min_row, area.min_col
        cell = page.cell(row, column)
        worst = next(s for s in _COLOURS if any(finding.severity == s for finding in own))
        cell.fill = PatternFill("solid", fgColor=_COLOURS[worst])
        texts = [f"{f.severity.capitalize()}: {f.message} {f.hint}".strip() for f in own]
        if cell.comment:
            texts.insert(0, cell.comment.text)
        text = xml_text("\n\n".join(dict.fromkeys(texts)))[:_LONGEST_COMMENT]
        cell.comment = Comment(text, _AUTHOR, height=min(60 + len(text) // 2, 600), width=360)


def _add_list(book: Workbook, findings: Sequence[Finding], file: str) -> None:
    """Also the findings that have no cell, and all of them in a form that prints."""
    if _LIST in book.sheetnames:
        book.remove(book[_LIST])
    page = book.create_sheet(_LIST)
    page.print_title_rows, page.freeze_panes = "1:1", "A2"
    rows = [(f.severity, _where(f, file), f.message, f.hint) for f in findings]
    for row, texts in enumerate([tuple(_LIST_COLUMNS), *rows], 1):
        for column, (text, width) in enumerate(zip(texts, _LIST_COLUMNS.values(), strict=True), 1):
            cell = page.cell(row, column)
            set_text(cell, text)
            cell.font = Font(name="Calibri", size=11, bold=row == 1)
            cell.border = Border(bottom=Side("thin", color="BFBFBF"))
            page.column_dimensions[cell.column_letter].width = width
            _wrap(page, cell, text, width)


def _where(finding: Finding, file: str) -> str:
    """A cell of this workbook needs no file's name, and another file no folder."""
    if not finding.locations:
        return ""
    place = finding.locations[0]
    if place.file == file and place.cell:
        return str(replace(place, file="")).removeprefix(":")
    return str(replace(place, file=Path(place.file).name))


def _wrap(page: Any, cell: Any, text: str, width: float) -> None:
    """Not every spreadsheet program makes a row taller for wrapped text by itself."""
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    most = TALLEST_ROW // _LINE_HEIGHT
    parts = (wrapped(part, width - 2, DIGITS_IN_AN_EM, most) for part in text.split("\n"))
    height = min(TALLEST_ROW, 3 + _LINE_HEIGHT * sum(len(lines) or 1 for lines in parts))
    row = page.row_dimensions[cell.row]
    row.height = max(row.height or 0, height)


def _fit_to_paper(page: Any) -> None:
    """All columns on one page, unless the sheet's author has said how it is to be printed."""
    setup, properties = page.page_setup, page.sheet_properties
    is_fitted = properties.pageSetUpPr and properties.pageSetUpPr.fitToPage
    if is_fitted or setup.scale not in (None, 100) or page.col_breaks.brk:
        return
    properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    setup.fitToWidth, setup.fitToHeight = 1, 0
    if sum(column.width for column in page.column_dimensions.values()) > _WIDEST_UPRIGHT:
        setup.orientation = setup.orientation or "landscape"


def _with_saved_values(saved: io.BytesIO, sheets: dict[str, Sheet]) -> bytes:
    """openpyxl keeps a formula and drops its value, without which the copy could not be checked."""
    whole = io.BytesIO()
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            if name in sheets and b"<f" in content:
                content = _filled(content.decode(), sheets[name]).encode()
            new.writestr(name, content)
    return whole.getvalue()


def _filled(xml: str, sheet: Sheet) -> str:
    def with_value(found: re.Match[str]) -> str:
        letters, row, attributes, formula = found.groups()
        cell = sheet.cell(int(row), column_number(letters))
        attributes = re.sub(r' t="\w+"', "", attributes)
        if cell.value is None:
            attributes, value = attributes + ' t="str"', escape(xml_text(cell.text))
        elif isinstance(cell.value, bool):
            attributes, value = attributes + ' t="b"', str(int(cell.value))
        elif isinstance(cell.value, tuple):
            return found[0]
        else:
            number = cell.value
            if not isinstance(number, float):
                number = to_excel(number)  # type: ignore[no-untyped-call]
            value = repr(number)
        return f'<c r="{letters}{row}"{attributes}>{formula}<v>{value}</v>'

    return _FORMULA_CELL.sub(with_value, xml)
