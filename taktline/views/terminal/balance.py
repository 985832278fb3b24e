"""A balance on the terminal: its stations and its figures."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rich.console import Console
from rich.table import Table as RichTable

from rulelang.names import written
from taktline.views.line_figures import LineFigures, StationFigures, station_table
from taktline.views.mix import model_table
from taktline.views.reports.line_view import LineView
from taktline.views.tables import Table, cell_text
from taktline.views.terminal.screen import plain
from taktline.views.terminal.sides import sided_stations
from taktline.views.terminal.tables import grid

_BAR_WIDTH = 16


def print_line(screen: Console, view: LineView, remarks: Iterable[tuple[str, str]] = ()) -> None:
    """`remarks` are further rows of the summary."""
    screen.print(_stations(view.line, ascii_only=screen.options.ascii_only))
    if view.line.models:
        screen.print(grid(model_table(view.line, is_narrow=True)))
    _print_rows(
        screen, [*_figures(view), *view.mix_rows(), *_machines(view), *remarks, *_choices(view)]
    )
    print_changes(screen, view)


def print_changes(screen: Console, view: LineView) -> None:
    """Today's line beside the new one, with only the stations that change."""
    if not (changes := view.changes):
        return
    figures, stations = changes.figures(), changes.stations()
    screen.print("Today and new" if view.line.stations else "Today", style="bold")
    texts = [[*map(cell_text, row)] for row in figures.rows]
    screen.print(grid(Table("", ("", *figures.headings[1:]), texts), right=figures.headings))
    changed = replace(stations, rows=[row for row in stations.rows if row[-1]])
    for table in (changed.only("Today", "Load today", "New", "Load", "Change"), changes.moves()):
        if table.rows:
            screen.print(grid(table.without_empty_columns()))
    _print_rows(screen, list(changes.remarks()))


def _print_rows(screen: Console, rows: list[tuple[str, str]]) -> None:
    summary = RichTable.grid(padding=(0, 2))
    summary.add_column(style="bold", no_wrap=True)
    summary.add_column(overflow="fold")
    for heading, text in rows:
        summary.add_row(heading, plain(text))
    if rows:
        screen.print(summary)
        screen.print()


def _stations(line: LineFigures, ascii_only: bool) -> RichTable:
    if line.stations[0].sides:
        return sided_stations(line, ascii_only)
    stations, full = line.stations, max(line.cycle_limit or 0, line.cycle or 0)
    columns = station_table(line).columns | {
        "Tasks": [" ".join(map(written, s.tasks)) or "(empty)" for s in stations],
        "": [_bar(station, full, ascii_only) for station in stations],
    }
    if all(station.operators <= 1 for station in stations):
        del columns["Operators"]
    if stations[0].exit is not None:
        del columns["Tasks"]
        columns["Entry leg"] = [" ".join(map(written, s.entry or ())) for s in stations]
        columns["Exit leg"] = [" ".join(map(written, s.exit or ())) for s in stations]
    order = ["Station", "Operators", "Lines", "Shared", "Tasks", "Entry leg", "Exit leg", "Load"]
    order += ["", "Idle", "On time"]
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


def _machines(view: LineView) -> Iterator[tuple[str, str]]:
    if needed := view.line.machines_needed:
        times = " x" * any(kind[:1].isdigit() for kind in needed)  # Not `2 4T overlock`.
        yield "Machines", ", ".join(f"{count}{times} {kind}" for kind, count in needed.items())


def _choices(view: LineView) -> Iterator[tuple[str, str]]:
    for row in view.routes():
        taken, left = (
            " ".join(map(written, view.problem.names(t))) for t in (row.tasks, row.others)
        )
        yield "Route", f"{taken or 'none'}, skipping {left or 'nothing'}"
    for row in view.unmet_preferences():
        yield "Not met", f"{row.source.text} ({row.source.name})"
