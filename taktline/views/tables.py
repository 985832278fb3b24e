"""Rows of figures, as a page and a spreadsheet both show them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from rulelang.findings import Finding
from rulelang.units import shown
from taktline.views.text import percent


class Share(float):
    """A part of 1, shown in percent."""


Cell = str | int | float | None


def share(value: float | None) -> Share | None:
    return None if value is None else Share(value)


def cell_text(cell: Cell, decimals: int | None = None) -> str:
    if isinstance(cell, Share):
        return percent(cell)
    if isinstance(cell, float) and decimals is not None:
        return f"{cell:.{decimals}f}"
    if isinstance(cell, int | float):
        return shown(cell)
    return cell or ""


def decimals_of(cells: Iterable[Cell]) -> int:
    """As many as the longest needs, so that the points of a column line up."""
    times = {cell for cell in cells if isinstance(cell, float)}
    return max((len(shown(time).partition(".")[2]) for time in times), default=0)


@dataclass(frozen=True)
class Chart:
    """A chart of the spreadsheet's own, over the sheet's first column."""

    title: str
    axis: str
    bars: Sequence[str] = ()
    """Headings of the columns that are stacked."""
    lines: Sequence[str] = ()
    second_axis: str | None = None
    """Gives the lines a scale of their own."""


@dataclass(frozen=True)
class Table:
    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    chart: Chart | None = None

    @cached_property
    def decimals(self) -> list[int | None]:
        """For each column; none for one that holds text."""
        columns = ([row[column] for row in self.rows] for column in range(len(self.headings)))
        return [
            None if any(isinstance(cell, str) for cell in cells) else decimals_of(cells)
            for cells in columns
        ]

    def without_empty_columns(self) -> "Table":
        kept = [
            column
            for column in range(len(self.headings))
            if any(row[column] not in (None, "") for row in self.rows)
        ]
        rows = [[row[column] for column in kept] for row in self.rows]
        return Table(self.name, [self.headings[column] for column in kept], rows, self.chart)


def summary_table(rows: Iterable[tuple[str, Cell]]) -> Table:
    return Table("Summary", ("Figure", "Value"), [r for r in rows if r[1] not in (None, "")])


def findings_table(findings: Iterable[Finding]) -> Table:
    headings = ("Severity", "Code", "Message", "Hint", "Rules", "Tasks", "Where")
    rows = [
        (
            *(f.severity, f.code, f.message, f.hint),
            *(", ".join(map(str, items)) for items in (f.rules, f.tasks, f.locations)),
        )
        for f in findings
    ]
    return Table("Findings", headings, rows)
