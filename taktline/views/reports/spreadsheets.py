"""Tables as a CSV file, or as a workbook with charts that the spreadsheet draws itself."""

from collections.abc import Sequence
from itertools import cycle
from math import ceil
from typing import Any

from taktline.io.writers.cells import csv_bytes, set_text, workbook_bytes
from taktline.views.drawing.palette import FILLS, MODEL_COLOURS
from taktline.views.tables import Cell, Chart, Share, Table, cell_text, decimals_of
from taktline.views.text import width_of

_WIDEST_COLUMN = 64
TALLEST_ROW = 405
DIGITS_IN_AN_EM = 1.75
_SYMBOLS: Any = ("circle", "square", "diamond", "triangle")
_LINE_LOOKS = (("B3261E", "solid"), ("1D5FA8", "dash"), ("1C2733", "sysDot"), ("8F5A00", "dashDot"))


def as_csv(table: Table) -> bytes:
    return csv_bytes([table.headings, *(map(_in_csv, row) for row in table.rows)])


def _in_csv(cell: Cell) -> Cell:
    """Without an exponent, which the readers of times refuse, and without binary noise."""
    return _Plain(cell) if isinstance(cell, float) else cell


class _Plain(float):
    """A number that is written in plain decimals."""

    def __repr__(self) -> str:
        return f"{self:.10f}".rstrip("0").rstrip(".")


def as_workbook(tables: Sequence[Table]) -> bytes:
    """The first table is the summary; the chart stands beside it."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "Taktline"
    for table in tables:
        sheet = add_sheet(book, table)
        if table.chart and table.rows:
            book.worksheets[0].add_chart(_chart(sheet, table, table.chart), "D2")
    return workbook_bytes(book)


def add_sheet(book: Any, table: Table) -> Any:
    sheet = book.create_sheet(table.name)
    _fill(sheet, table)
    _lay_out(sheet, table)
    return sheet


def _fill(sheet: Any, table: Table) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
    fill = PatternFill("solid", fgColor="1C2733")
    text, figure = (Alignment(side, "top", wrap_text=True, indent=1) for side in ("left", "right"))
    sides = [text if decimals is None else figure for decimals in table.decimals]
    for number, row in enumerate([table.headings, *table.rows], 1):
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            cell = sheet.cell(number, column + 1)
            cell.alignment = sides[column]
            if isinstance(value, str):
                set_text(cell, value)
            else:
                cell.value = value
            if isinstance(value, Share):
                cell.number_format = "0.0%"
            elif isinstance(value, float):
                decimals = table.decimals[column] or decimals_of([value])
                cell.number_format = f"{0:.{decimals}f}"
            if number == 1:
                cell.font, cell.fill = font, fill


def _lay_out(sheet: Any, table: Table) -> None:
    """Columns that fit their text, and a heading that stays in sight and on every page."""
    from openpyxl.utils import get_column_letter

    for column, heading in enumerate(table.headings):
        texts = {heading, *(cell_text(row[column])[:_WIDEST_COLUMN] for row in table.rows)}
        width = ceil(max(width_of(text, DIGITS_IN_AN_EM) for text in texts)) + 4
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(_WIDEST_COLUMN, width)
    # Not every spreadsheet program makes a row taller for wrapped text by itself.
    for number, row in enumerate(table.rows, 2):
        widths = (width_of(cell, DIGITS_IN_AN_EM) for cell in row if isinstance(cell, str))
        if (lines := ceil(max(widths, default=0) / (_WIDEST_COLUMN - 4))) > 1:
            sheet.row_dimensions[number].height = min(TALLEST_ROW, 15 * lines)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0


def _chart(sheet: Any, table: Table, wanted: Chart) -> Any:
    from openpyxl.chart import BarChart, LineChart, Reference

    last = len(table.rows) + 1
    bars, lines = BarChart(grouping="stacked", overlap=100, gapWidth=40), LineChart()
    for plot, headings in ((bars, wanted.bars), (lines, (*wanted.lines, *wanted.marks))):
        for heading in headings:
            column = table.headings.index(heading) + 1
            plot.add_data(Reference(sheet, column, 1, column, last), titles_from_data=True)
        plot.set_categories(Reference(sheet, 1, 2, 1, last))
        # openpyxl leaves the axes hidden unless told otherwise.
        plot.x_axis.delete = plot.y_axis.delete = False
    _paint(bars, lines, outlined=len(wanted.bars) > 1)
    _mark(lines.series[len(wanted.lines) :])

    chart: Any = bars if wanted.bars else lines
    chart.title, chart.y_axis.title = wanted.title, wanted.axis
    chart.x_axis.title = table.headings[0]
    titles = [chart.title, chart.x_axis.title, chart.y_axis.title]
    if wanted.second_axis:
        second: Any = lines.y_axis
        second.axId, second.crosses, second.axPos = 200, "max", "r"
        second.title, second.majorGridlines = wanted.second_axis, None
        titles.append(second.title)
        # The second pair of axes is complete, and its foot is hidden behind the first's.
        foot: Any = lines.x_axis
        foot.axId, foot.crossAx, foot.delete, second.crossAx = 210, 200, True, 210
    for title in titles:
        title.overlay = False
    if wanted.bars and wanted.lines:
        chart += lines
    chart.y_axis.majorGridlines = None
    chart.x_axis.tickLblSkip = chart.x_axis.tickMarkSkip = ceil(last / 30)
    chart.legend.position, chart.roundedCorners = "b", False
    chart.width, chart.height = min(32, max(18, 0.7 * last)), 12
    return chart


def _mark(series: Sequence[Any]) -> None:
    from openpyxl.chart.marker import Marker
    from openpyxl.chart.shapes import GraphicalProperties
    from openpyxl.drawing.line import LineProperties

    for each, symbol, colour in zip(series, cycle(_SYMBOLS), cycle(MODEL_COLOURS)):
        each.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
        each.marker = Marker(symbol, 8, spPr=GraphicalProperties(solidFill=colour[1:].upper()))


def _paint(bars: Any, lines: Any, outlined: bool) -> None:
    for number, series in enumerate(bars.series):
        series.graphicalProperties.solidFill = FILLS[number % len(FILLS)][1:].upper()
        if outlined:
            series.graphicalProperties.line.solidFill = "55626F"
    for number, series in enumerate(lines.series):
        stroke = series.graphicalProperties.line
        stroke.solidFill, stroke.dashStyle = _LINE_LOOKS[number % len(_LINE_LOOKS)]
        stroke.width, series.smooth = 19050, False
