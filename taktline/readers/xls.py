"""Old `.xls` workbooks, through xlrd, which tells errors and hidden rows from blank cells."""

import datetime
import io
from collections.abc import Iterator
from typing import Any

import xlrd  # type: ignore[import-untyped]

from taktline.readers import sheets
from taktline.readers.sheets import Area, Sheet

# An encrypted `.xlsx` is wrapped in the container of an `.xls`, as a stream of this name.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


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
                    sheet.put(row + 1, column + 1, *_value(stored.cell(row, column), book))
        book.unload_sheet(index)
        yield sheet


def _value(cell: Any, book: Any) -> tuple[object, str | None]:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return sheets.ERROR, xlrd.error_text_from_code.get(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value), None
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value, None
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    code = (number_format and number_format.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return cell.value, sheets.with_unit(cell.value, code)
    if not 0 <= cell.value < 2_900_000:
        return sheets.ERROR, "####"
    if cell.value < 1 or "[h" in code.lower() or "[m" in code.lower():
        time = datetime.timedelta(days=cell.value)
        return time, sheets.clock_text(time, code)
    return xlrd.xldate_as_datetime(cell.value, book.datemode), None
