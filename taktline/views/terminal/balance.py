"""A balance on the terminal: its stations and its figures."""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.table import Table as RichTable

from rulelang.names import written
from taktline.views.line_figures import LineFigures, StationFigures, station_table
from taktline.views.reports.line_view import LineView
from taktline.views.tables import Table
from taktline.views.terminal.screen import plain
from taktline.views.terminal.tables import grid

_BAR_WIDTH = 16


def print_line(screen: Console, view: LineView, remarks: Iterable[tuple[str, str]] = ()) -> None:
    """`remarks` are further rows of the summary."""
    screen.print(_stations(view.line, ascii_only=screen.options.ascii_only))
    summary = RichTable.grid(padding=(0, 2))
    summary.add_column(style="bold", no_wrap=True)
    summary.add_column(overflow="fold")
    for heading, text in [*_figures(view), *remarks, *_choices(view)]:
        summary.add_row(heading, plain(text))
    screen.print(summary)
    screen.print()


def _stations(line: LineFigures, ascii_only: bool) -> RichTable:
    stations, full = line.stations, max(line.cycle_limit or 0, line.cycle or 0)
    columns = station_table(line).columns | {
        "Tasks": [" ".join(map(written, s.tasks)) or "(empty)" for s in stations],
        "": [_bar(station, full, ascii_only) for station in stations],
    }
    if all(station.operators <= 1 for station in stations):
        del columns["Operators"]
    order = ("Station", "Operators", "Lines", "Shared", "Tasks", "Load", "", "Idle", "On time")
    shown = [heading for heading in order if heading in columns]
    laid = grid(Table.of("Stations", columns).only(*shown))
    bars = laid.columns[shown.index("")]
    bars.style, bars.no_wrap = "cyan", True
    return laid


def _bar(station: StationFigures, full: float, ascii_only: bool) -> str:
    filled = round(_BAR_WIDTH * station.load / (max(1, station.operators) * full)) if full else 0
    busy, idle = "#." if ascii_only else "█░"
    return busy * filled + idle * (_BAR_WIDTH - filled)


def _figures(view: LineView) -> Iterator[tuple[str, str]]:
    staff, *others = view.tiles()
    yield staff.name, f"{staff.value} {staff.remark}"
    yield from ((tile.name, str(tile)) for tile in others)


def _choices(view: LineView) -> Iterator[tuple[str, str]]:
    if needed := view.line.machines_needed:
        yield "Machines", ", ".join(f"{count} {kind}" for kind, count in needed.items())
    for row in view.routes():
        taken, left = (
            " ".join(map(written, view.problem.names(t))) for t in (row.tasks, row.others)
        )
        yield "Route", f"{taken or 'none'}, skipping {left or 'nothing'}"
    for row in view.unmet_preferences():
        yield "Not met", f"{row.source.text} ({row.source.name})"
