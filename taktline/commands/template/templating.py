"""`template`: a blank workbook to hand to the people who know the work."""

import os
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from rulelang.findings import refusal
from taktline.io.files import PathLike, write_atomically
from taktline.io.json_documents import JSON_FORMAT
from taktline.io.writers.cells import workbook_bytes
from taktline.io.writers.task_table import Entry, fill_sheet

_HEADER = ("Task", "Description", "Time (s)", "Predecessors", "Machine")
_WIDTHS = {"A": 9, "B": 44, "C": 11, "D": 24, "E": 18}
_BLANK_ROWS = 200
# An invented polo shirt.
_EXAMPLE = (
    ("1", "Sew the placket to the front", 48, "\N{EM DASH}", "lockstitch"),
    ("2", "Join the shoulders", 22, "1", "overlock"),
    ("3", "Hem the sleeves", 26, "\N{EM DASH}", "coverstitch"),
    ("4", "Attach the collar", 44, "2", "overlock"),
    ("5", "Set in the sleeves", 40, "2, 3", "overlock"),
    ("6", "Close the sides", 36, "5", "overlock"),
    ("7", "Sew in the size label", 12, "4 OR 6", "lockstitch"),
    ("8", "Hem the bottom", 28, "6", "coverstitch"),
    ("9", "Make the buttonholes", 18, "4", "buttonhole"),
    ("10", "Trim and inspect", 30, "7-9", None),
)
_GUIDE = (
    ("Column", "What to write"),
    ("", "Fill in the sheet Tasks, one row for each piece of work. The sheet Example shows how."),
    ("Task", "A short number or code. No two rows have the same."),
    ("Description", "What is done, in your own words."),
    ("Time", "How many seconds one piece takes. For minutes, change (s) in the heading to (min)."),
    ("Predecessors", "The tasks that must be finished before this one can start."),
    ("", "List only what the product needs, and not the order that happens to be used today."),
    ("", "Nothing is needed: leave the cell blank, or write a dash."),
    ("", "Both 2 and 3 are needed: 2, 3"),
    ("", "All from 7 to 9 are needed: 7-9"),
    ("", "Either 4 or 6 is enough: 4 OR 6"),
    ("", "Either both 1 and 2, or else 5: (1, 2) OR 5"),
    (
        "Machine",
        "The kind of machine, spelled the same each time. Leave it blank for work by hand.",
    ),
    ("Afterwards", "taktline check FILE.xlsx finds mistakes in the sheet."),
    ("", "taktline solve FILE.xlsx --cycle 80 balances the line."),
)


@dataclass(frozen=True)
class Template:
    """The workbook that `template` wrote."""

    file: str

    def to_dict(self) -> dict[str, Any]:
        return {"format": JSON_FORMAT, "file": self.file}


def template(path: PathLike) -> Template:
    """Write a workbook with a blank table, an example and a guide at `path`, a new .xlsx file."""
    file = os.fspath(path)
    if Path(file).suffix.lower() != ".xlsx":
        raise refusal("bad-value", "The template is a workbook.", "End its name in .xlsx.")
    if os.path.lexists(file):
        message = f"{file} exists already, and may have been filled in."
        raise refusal("file", message, "Give the template another name.")
    write_atomically(path, _workbook())
    return Template(file)


def _workbook() -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    blank, example, guide = book.worksheets[0], book.create_sheet(), book.create_sheet()
    rows: list[tuple[Entry, ...]] = [(*row[:2], Decimal(row[2]), *row[3:]) for row in _EXAMPLE]
    fill_sheet(blank, "Tasks", [_HEADER])
    fill_sheet(example, "Example", [_HEADER, *rows])
    fill_sheet(guide, "How to fill in", _GUIDE)
    guide.column_dimensions["B"].width = 90
    for letter, width in _WIDTHS.items():
        blank.column_dimensions[letter].width = example.column_dimensions[letter].width = width
    _prepare(blank)
    return workbook_bytes(book)


def _prepare(sheet: Any) -> None:
    """Rule the rows, keep lists of tasks as text, and let only numbers into the times."""
    from openpyxl.styles import Border, Side
    from openpyxl.worksheet.datavalidation import DataValidation

    line = Side("thin", color="BBBBBB")
    for row in sheet.iter_rows(min_row=2, max_row=1 + _BLANK_ROWS, max_col=len(_HEADER)):
        for title, cell in zip(_HEADER, row, strict=True):
            cell.border = Border(line, line, line, line)
            cell.number_format = "General" if title.startswith("Time") else "@"
    # A date, which a spreadsheet may make of 1.5, is a number above this range.
    times = DataValidation("decimal", "0", "30000", showErrorMessage=True, allow_blank=True)
    times.error = "Write the time as a number, such as 45."
    times.add(f"C2:C{1 + _BLANK_ROWS}")
    sheet.add_data_validation(times)
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
