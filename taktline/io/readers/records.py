"""Python values as a sheet: a DataFrame, a list of dicts, or a dict of columns."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import chain, islice, zip_longest
from typing import Any

from rulelang.findings import Location, refusal
from rulelang.names import quoted
from taktline.io.readers.sheets import MAX_ROWS, Cell, Sheet

# How pandas prints its missing values, which cannot be told by type without importing it.
_MISSING = ("<NA>", "NaT", "nan", "NaN")


def sheet_of(table: Any, file: str) -> Sheet:
    """The headings go in row 1, so the first record is row 2, as in a spreadsheet."""
    sheet = Sheet(file)
    for row, values in enumerate(_rows(table, file), 1):
        if row > MAX_ROWS:
            raise sheet.too_large(Cell(row, 1))
        for column, value in enumerate(values, 1):
            sheet.put(row, column, _plain(value))
    return sheet


def _rows(table: Any, file: str) -> Iterator[Iterable[Any]]:
    if hasattr(table, "itertuples"):
        holds_ids = any(table.index.names) or table.index.dtype.kind not in "iu"
        frame = table.reset_index(allow_duplicates=True) if holds_ids else table
        columns = [frame.iloc[:, index].array for index in range(frame.shape[1])]
        return chain([frame.columns], zip(*columns, strict=True))
    if isinstance(table, Mapping) and all(map(_is_sequence, table.values())):
        return chain([table], zip_longest(*table.values()))
    table = table.to_dicts() if hasattr(table, "to_dicts") else table
    records = list(islice(table, MAX_ROWS)) if _is_sequence(table) else [None]
    if not all(isinstance(record, Mapping) for record in records):
        hint = "Give a DataFrame, a list of dicts or a dict of lists. For a file, use `load`."
        raise refusal("bad-value", "This is not a table.", hint, Location(file))
    headings = list(dict.fromkeys(key for record in records for key in record or ()))
    return chain([headings], (map((record or {}).get, headings) for record in records))


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _plain(value: Any) -> object:
    if value is None or isinstance(value, str | bool | int):
        return value
    if _is_sequence(value):
        return f"[{', '.join(_listed(item) for item in value)}]"
    if str(value) in _MISSING:
        return None
    if isinstance(value, numbers.Rational | Decimal):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    # Through its text, so that a 32-bit 0.1 stays 0.1.
    return float(str(value)) if isinstance(value, numbers.Real) else value


def _listed(item: Any) -> str:
    return quoted(item) if isinstance(item, str) else str(item)
