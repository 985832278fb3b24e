"""The bytes of any table file to sheets of cells. The content decides, not the extension."""

from collections.abc import Iterable
from typing import NamedTuple

from rulelang.findings import InputError
from rulelang.text.decoding import decode
from taktline.io.readers.delimited import read_delimited
from taktline.io.readers.sheets import MAX_CELLS, Cell, Sheet, damaged

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


class Grid(NamedTuple):
    """The sheets of one file."""

    sheets: tuple[Sheet, ...]
    notes: tuple[str, ...] = ()
    """Says so where the encoding is a guess."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_grid(data: bytes, file: str, encoding: str | None = None) -> Grid:
    """Every sheet of a workbook, hidden ones too, or the one sheet of a text file."""
    if is_workbook(data):
        return Grid(_workbook(data, file))
    text, notes = decode(data, file, encoding)
    return Grid((read_delimited(text, file),), notes)


def _sheets(data: bytes, file: str) -> Iterable[Sheet]:
    """Each format's library is imported only for a file of that format."""
    if data.startswith(_COMPOUND_FILE):
        from taktline.io.readers import xls

        return xls.read(data, file)
    from taktline.io.readers import ods, xlsx, zipped

    parts = zipped.unpack(data, file)
    return (ods.read if "content.xml" in parts else xlsx.read)(parts, file)


def _workbook(data: bytes, file: str) -> tuple[Sheet, ...]:
    sheets, size = [], 0
    try:
        for sheet in _sheets(data, file):
            if (size := size + sheet.size) > MAX_CELLS:
                raise sheet.too_large(Cell(1, 1))
            sheet.rows = {r: dict(sorted(row.items())) for r, row in sorted(sheet.rows.items())}
            sheets.append(sheet)
    except (InputError, ImportError):
        raise
    except BaseException as fault:
        # Damage shows as any error of the libraries, and Rust's panic is no `Exception`.
        if isinstance(fault, Exception) or type(fault).__name__ == "PanicException":
            raise damaged(file) from None
        raise
    if not sheets:
        raise damaged(file)
    return tuple(sheets)
