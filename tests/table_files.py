"""Small tables made on the spot, and what was read from them, in plain values."""

import csv
import datetime
import io
import zipfile
from dataclasses import dataclass, field

from rulelang import logic
from rulelang.constraints import Precedence

WORKBOOKS = (".xlsx", ".xls", ".ods")


@dataclass
class Page:
    """A sheet with more than values. `merged` holds (top, left, bottom, right), from 1."""

    rows: list
    hidden: bool = False
    merged: list = field(default_factory=list)
    hidden_rows: tuple = ()


@dataclass
class Clock:
    """A time cell with its number format."""

    time: datetime.time
    code: str


@dataclass
class Suffixed:
    """A number whose format shows a unit after it."""

    number: float
    unit: str

    @property
    def code(self):
        return f'0.0" {self.unit}"'


@dataclass
class Padded:
    """A whole number whose format shows three digits."""

    number: int
    code = "000"


def write_table(path, content):
    if isinstance(content, str | bytes):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    sheets = content if isinstance(content, dict) else {"Sheet1": content}
    pages = {name: p if isinstance(p, Page) else Page(p) for name, p in sheets.items()}
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, pages)
    return path


def delimited(rows, separator=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def rezipped(path, part, change):
    """The bytes of a workbook with one of its parts changed."""
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return packed.getvalue()


def times(problem):
    return {task.name: float(task.time * problem.tick) for task in problem.tasks}


def needs(problem):
    """Each task's conditions as text, such as `1, 2` or `(1, 2) or 3`."""

    def text(formula, is_inner=False):
        if isinstance(formula, logic.Finished):
            return problem.tasks[formula.task].name
        if isinstance(formula, logic.Not):
            return f"not {text(formula.item, True)}"
        joint = {logic.AllOf: ", ", logic.AnyOf: " or ", logic.OneOf: " xor "}[type(formula)]
        inside = joint.join(text(item, True) for item in formula.items)
        return (f"({inside})" if is_inner else inside) if inside else "nothing"

    found = {}
    for rule in problem.all(Precedence):
        found.setdefault(problem.tasks[rule.task].name, []).append(rule.condition)
    return {task: ", ".join(text(c) for c in conditions) for task, conditions in found.items()}


def notes(problem):
    return " ".join(problem.input_notes)


def _cells(page):
    for row, values in enumerate(page.rows, 1):
        yield from ((row, c, value) for c, value in enumerate(values, 1) if value not in (None, ""))


def _xlsx(path, pages):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, page in pages.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for row, column, value in _cells(page):
            if isinstance(value, Clock):
                sheet.cell(row, column, value.time).number_format = value.code
            elif isinstance(value, Suffixed | Padded):
                sheet.cell(row, column, value.number).number_format = value.code
            else:
                sheet.cell(row, column, value)
        for top, left, bottom, right in page.merged:
            sheet.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
        for row in page.hidden_rows:
            sheet.row_dimensions[row].hidden = True
    book.save(path)


def _xls(path, pages):
    import xlwt

    book = xlwt.Workbook(encoding="utf-8")
    for name, page in pages.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(page.hidden)
        for top, left, bottom, right in page.merged:
            sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
        for row, column, value in _cells(page):
            if value == "#REF!":
                sheet.row(row - 1).set_cell_error(column - 1, value)
            elif isinstance(value, Clock | Suffixed | Padded):
                kept = value.time if isinstance(value, Clock) else value.number
                sheet.write(row - 1, column - 1, kept, xlwt.easyxf(num_format_str=value.code))
            else:
                code = "d-mmm" if isinstance(value, datetime.date) else "General"
                sheet.write(row - 1, column - 1, value, xlwt.easyxf(num_format_str=code))
        for row in page.hidden_rows:
            sheet.row(row - 1).hidden = True
    book.save(str(path))


def _ods(path, pages):
    from odf import opendocument, style, table

    book = opendocument.OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    for name, page in pages.items():
        sheet = table.Table(name=name, **({"stylename": hidden} if page.hidden else {}))
        spans = {(t, left): (b - t + 1, r - left + 1) for t, left, b, r in page.merged}
        for row, values in enumerate(page.rows, 1):
            line = table.TableRow(visibility="collapse" if row in page.hidden_rows else "visible")
            for column, value in enumerate(values, 1):
                line.addElement(_ods_cell(value, *spans.get((row, column), (1, 1))))
            # As LibreOffice pads every row and sheet.
            line.addElement(table.TableCell(numbercolumnsrepeated=16_000))
            sheet.addElement(line)
        padding = table.TableRow(numberrowsrepeated=1_048_000)
        padding.addElement(table.TableCell(numbercolumnsrepeated=16_384))
        sheet.addElement(padding)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def _ods_cell(value, height, width):
    from odf import table, text

    typed, shown = {}, value
    if isinstance(value, bool):
        typed = {"valuetype": "boolean", "booleanvalue": str(value).lower()}
    elif isinstance(value, int | float):
        typed = {"valuetype": "float", "value": value}
    elif isinstance(value, Suffixed):
        typed = {"valuetype": "float", "value": value.number}
        shown = f"{value.number:.1f} {value.unit}"
    elif isinstance(value, Padded):
        typed, shown = {"valuetype": "float", "value": value.number}, f"{value.number:03}"
    elif isinstance(value, datetime.date):
        typed = {"valuetype": "date", "datevalue": value.isoformat()}
    elif isinstance(value, Clock):
        typed = {"valuetype": "time", "timevalue": value.time.strftime("PT%HH%MM%SS")}
        shown = value.time.strftime({"h:mm": "%H:%M", "mm:ss": "%M:%S"}.get(value.code, "%H:%M:%S"))
    cell = table.TableCell(numberrowsspanned=height, numbercolumnsspanned=width, **typed)
    if value not in (None, ""):
        cell.addElement(text.P(text=str(shown)))
    return cell
