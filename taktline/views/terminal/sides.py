"""A two-sided balance on the terminal: a row for each side, with its waits."""

from rich.table import Table as RichTable

from rulelang.names import written
from rulelang.units import shown
from taktline.views.line_figures import LineFigures
from taktline.views.sides import SideFigures
from taktline.views.tables import Cell, Table
from taktline.views.terminal.tables import grid

_BAR_WIDTH = 16


def sided_stations(line: LineFigures, ascii_only: bool) -> RichTable:
    full = max(line.cycle_limit or 0, line.cycle or 0)
    rows: list[tuple[Cell, ...]] = []
    for station in line.stations:
        for side in station.sides:
            figures = (
                side.load,
                _bar(side, full, ascii_only),
                abs(side.idle) if side.tasks else None,
            )
            rows.append((station.number, side.name, _work(side), *figures))
    laid = grid(Table("Stations", ("Station", "Side", "Tasks", "Load", "", "Idle"), rows))
    bars = laid.columns[4]
    bars.style, bars.no_wrap = "cyan", True
    return laid


def _work(side: SideFigures) -> str:
    steps = (f"(wait {shown(t.wait)}) " * bool(t.wait) + written(t.task) for t in side.tasks)
    return " ".join(steps) or "(no operator)"


def _bar(side: SideFigures, full: float, ascii_only: bool) -> str:
    """When the operator is at work, along the cycle."""
    busy, idle = "#." if ascii_only else "█░"
    moments = (full * (cell + 0.5) / _BAR_WIDTH for cell in range(_BAR_WIDTH))
    return "".join(
        busy if any(t.start <= moment < t.start + t.time for t in side.tasks) else idle
        for moment in moments
    )
