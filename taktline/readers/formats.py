"""Tells a workbook, a text table, a benchmark file and a rule file apart, and reads each."""

import re
from pathlib import PurePath

from rulelang.decoding import decode
from rulelang.findings import InputError, Location, refusal
from rulelang.parser import parse_document
from taktline.readers.benchmark_formats import read_benchmark, without_free_text
from taktline.readers.columns import given_roles
from taktline.readers.delimited import read_delimited
from taktline.readers.grid import Grid, is_workbook, read_grid
from taktline.readers.layout import find_table
from taktline.readers.options import ReadDocument, ReadOptions
from taktline.readers.sheets import damaged
from taktline.readers.table import read_table

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_STATEMENT = re.compile(r"""^\s*(?:task\s+(?:"[^"\n]*"|\S+)\s+\.?\d|include\s+\S)""", re.I | re.M)
_SAMPLE = 50_000


def read_document(data: bytes, file: str, options: ReadOptions) -> ReadDocument:
    if is_workbook(data):
        return read_table(read_grid(data, file), options)
    suffix = PurePath(file).suffix.lower()
    if suffix in _WORKBOOKS:
        _refuse_false_workbook(data, file)
    text, notes = decode(without_free_text(data), file, options.encoding)
    if is_text_table(text, file, options):
        return read_table(Grid((read_delimited(text, file),), notes), options)
    document = read_benchmark(text, file)
    if document is None and suffix in _WORKBOOKS:
        raise damaged(file)
    document = document or parse_document(text, file)
    return ReadDocument(
        file, document.statements, document.findings, document.unreadable_tasks, notes, options
    )


def is_text_table(text: str, file: str, options: ReadOptions) -> bool:
    """By its content, as far as that says; a `.txt` file may be anything."""
    suffix, sample = PurePath(file).suffix.lower(), text[:_SAMPLE]
    if suffix == ".rules" or re.match(r"\s*<[^<>\n]+>\s*[\r\n]", sample):
        return False
    has_statements = bool(_STATEMENT.search(sample))
    if has_statements:
        sample = re.sub(r"(?m)^[ \t]*#(?![,;|\t]|  ).*", "", sample)
    try:
        sheet = read_delimited(sample, file)
    except InputError:
        return suffix in (".csv", ".tsv")
    table = find_table(sheet, given_roles(options.columns))
    if table and table.body and not _STATEMENT.match(" ".join(c.label for c in table.columns)):
        return not has_statements or bool(table.having("time"))
    if has_statements or re.match(r"\s*\d+\s*[\r\n]", sample):
        return False
    has_columns = sum(len(cells) > 1 for cells in sheet.rows.values()) > 1
    return suffix in (".csv", ".tsv") or bool(table) or (has_columns and "->" not in sample)


def _refuse_false_workbook(data: bytes, file: str) -> None:
    if re.search(rb"<(html|table|\?xml)", data[:2000], re.IGNORECASE):
        message = f"{file} is a web page or XML under the name of a workbook."
        hint = "Open it in a spreadsheet program, and save it as .xlsx."
        raise refusal("file", message, hint, Location(file))
    try:
        decode(data, file)
    except InputError:
        raise damaged(file) from None
