"""Rows of figures, as the terminal, a page and a spreadsheet all show them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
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
    marks: Sequence[str] = ()
    """Columns that are drawn as points."""


@dataclass(frozen=True)
class Table:
    """Rows of cells under distinct headings. `name` is that of its sheet in a workbook."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    chart: Chart | None = None

    @classmethod
    def of(cls, name: str, columns: Mapping[str, Iterable[Cell]]) -> "Table":
        return cls(name, list(columns), list(zip(*columns.values(), strict=True)))

    @cached_property
    def columns(self) -> dict[str, list[Cell]]:
        return {heading: [row[n] for row in self.rows] for n, heading in enumerate(self.headings)}

    @cached_property
    def decimals(self) -> list[int | None]:
        """For each column; none for one that holds text."""
        return [
            None if any(isinstance(cell, str) for cell in cells) else decimals_of(cells)
            for cells in ([row[n] for row in self.rows] for n in range(len(self.headings)))
        ]

    def only(self, *headings: str) -> "Table":
        chosen = Table.of(self.name, {heading: self.columns[heading] for heading in headings})
        return replace(chosen, chart=self.chart)

    def renamed(self, headings: Mapping[str, str]) -> "Table":
        return replace(self, headings=[headings.get(old, old) for old in self.headings])

    def without_empty_columns(self) -> "Table":
        return self.only(*(h for h, cells in self.columns.items() if set(cells) - {None, ""}))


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
