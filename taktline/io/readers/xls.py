"""Old `.xls` workbooks, through xlrd, which tells errors and hidden rows from blank cells."""

import datetime
import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd  # type: ignore[import-untyped]

from taktline.io.readers import sheets
from taktline.io.readers.formulas import Formula, mark_uncalculated
from taktline.io.readers.sheets import Area, Cell, Sheet

# An encrypted `.xlsx` is wrapped in the container of an `.xls`, as a stream of this name.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
# Records of the file format. RECALCID names the program that last calculated the workbook.
_FORMULA, _END, _RECALCID, _START = 0x0006, 0x000A, 0x01C1, 0x0809
_ASKS_TO_CALCULATE = 0b11


def read(data: bytes, file: str) -> Iterator[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except Exception as fault:
        if _ENCRYPTED in data or "encrypted" in str(fault):
            raise sheets.encrypted(file) from None
        raise
    was_calculated = any(any(body[4:8]) for body in _records(book, book.base, _RECALCID))
    if was_calculated or book.biff_version < 80:
        return _sheets(book, file)
    # xlrd does not say which cells are formulas, only where each sheet's records start.
    formulas = [list(_formulas(book, start)) for start in book._sh_abs_posn]
    return mark_uncalculated(list(zip(_sheets(book, file), formulas, strict=True)))


def _sheets(book: Any, file: str) -> Iterator[Sheet]:
    size = 0
    for index in range(book.nsheets):
        stored = book.sheet_by_index(index)
        sheet = Sheet(file, stored.name, hidden=stored.visibility != 0)
        sheet.hidden_rows = {row + 1 for row, info in stored.rowinfo_map.items() if info.hidden}
        sheet.merged = [
            Area(r + 1, c + 1, r_end, c_end) for r, r_end, c, c_end in stored.merged_cells
        ]
        for row in range(stored.nrows):
            for column, kind in enumerate(stored.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    cell = stored.cell(row, column)
                    sheet.put(row + 1, column + 1, *_value(cell, book))
                    if kind == xlrd.XL_CELL_NUMBER:
                        sheet.pad(row + 1, column + 1, sheets.digits_shown(_format(cell, book)))
        if (size := size + sheet.size) > sheets.MAX_CELLS:
            raise sheet.too_large(Cell(1, 1))
        book.unload_sheet(index)
        yield sheet


def _records(book: Any, start: int, wanted: int) -> Iterator[bytes]:
    """The records of one kind in the part that starts here, without those of its charts."""
    depth = 0
    while start + 4 <= len(book.mem):
        kind, length = struct.unpack_from("<HH", book.mem, start)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        if kind == wanted and depth == 1:
            yield book.mem[start + 4 : start + 4 + length]
        start += 4 + length


def _formulas(book: Any, start: int) -> Iterator[Formula]:
    for record in _records(book, start, _FORMULA):
        row, column, _, saved, flags = struct.unpack_from("<HHH8sH", record)
        if saved[0] == 3 and saved.endswith(b"\xff\xff"):
            yield Formula(row + 1, column + 1, "blank")
        elif not any(saved) and flags & _ASKS_TO_CALCULATE:
            yield Formula(row + 1, column + 1, "zero")
        else:
            yield Formula(row + 1, column + 1, "result")


def _format(cell: Any, book: Any) -> str:
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return (number_format and number_format.format_str) or ""


def _value(cell: Any, book: Any) -> tuple[object, str | None]:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return sheets.ERROR, xlrd.error_text_from_code.get(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value), None
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value, None
    code = _format(cell, book)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return cell.value, sheets.with_unit(cell.value, code)
    if not 0 <= cell.value < 2_900_000:
        return sheets.ERROR, "####"
    if cell.value < 1 or "[h" in code.lower() or "[m" in code.lower():
        time = datetime.timedelta(days=cell.value)
        return time, sheets.clock_text(time, code)
    return xlrd.xldate_as_datetime(cell.value, book.datemode), None
