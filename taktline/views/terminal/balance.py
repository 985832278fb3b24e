"""A balance on the terminal: its stations and its figures."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table

from rulelang.constraints import Choice, Preference
from rulelang.names import written
from rulelang.problem import Problem
from rulelang.units import shown
from taktline.views.line_figures import LineFigures, StationFigures
from taktline.views.terminal.screen import plain
from taktline.views.text import counted

_BAR_WIDTH = 16


def print_line(
    screen: Console, problem: Problem, line: LineFigures, remarks: Iterable[tuple[str, str]] = ()
) -> None:
    """`remarks` are further rows of the summary."""
    screen.print(_station_table(line, ascii_only=screen.options.ascii_only))
    summary = Table.grid(padding=(0, 2))
    summary.add_column(style="bold", no_wrap=True)
    summary.add_column(overflow="fold")
    for heading, text in _summary(problem, line, remarks):
        summary.add_row(heading, plain(text))
    screen.print(summary)
    screen.print()


def _station_table(line: LineFigures, ascii_only: bool) -> Table:
    stations = line.stations
    full = max(line.cycle_limit or 0, line.cycle or 0)
    columns = {"Station": [str(station.number) for station in stations]}
    if any(station.operators > 1 for station in stations):
        columns["Operators"] = [str(station.operators) for station in stations]
    if any(station.lines for station in stations):
        columns["Lines"] = [
            " + ".join(s.lines) + " (shared)" * (len(s.lines) > 1) for s in stations
        ]
    columns["Tasks"] = [" ".join(map(written, s.tasks)) or "(empty)" for s in stations]
    columns["Load"] = _aligned([station.load for station in stations])
    columns[""] = [_bar(station, full, ascii_only) for station in stations]
    columns["Idle"] = _aligned([station.idle for station in stations])
    if any(station.chance is not None for station in stations):
        columns["On time"] = [f"{station.chance:.1%}" for station in stations]

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in columns:
        if heading in ("Tasks", "Lines"):
            table.add_column(heading, overflow="fold")
        else:
            table.add_column(
                heading, justify="right", no_wrap=True, style="" if heading else "cyan"
            )
    for row in zip(*columns.values(), strict=True):
        table.add_row(*map(plain, row))
    return table


def _aligned(numbers: list[float]) -> list[str]:
    decimals = max(len(shown(number).partition(".")[2]) for number in numbers)
    return [f"{abs(number):.{decimals}f}" for number in numbers]


def _bar(station: StationFigures, full: float, ascii_only: bool) -> str:
    filled = round(_BAR_WIDTH * station.load / (max(1, station.operators) * full)) if full else 0
    busy, idle = "#." if ascii_only else "█░"
    return busy * filled + idle * (_BAR_WIDTH - filled)


def _summary(
    problem: Problem, line: LineFigures, remarks: Iterable[tuple[str, str]]
) -> list[tuple[str, str]]:
    unit = f" {line.unit}" if line.unit else ""
    cycle, efficiency = f"{shown(line.cycle or 0)}{unit}", f"{line.efficiency:.1%}"
    if line.cycle_limit is not None:
        cycle += f" (limit {shown(line.cycle_limit)}{unit})"
        efficiency += f" ({line.efficiency_at_limit:.1%} at the limit)"
    rows = [
        ("Operators", f"{line.operators} at {counted(len(line.stations), 'station')}"),
        ("Cycle", cycle),
        ("Efficiency", efficiency),
        ("Smoothness", f"{shown(line.smoothness or 0)}{unit}"),
        ("Bottleneck", f"station {line.bottleneck}"),
        *remarks,
    ]
    if needed := line.machines_needed:
        rows.append(("Machines", ", ".join(f"{count} {kind}" for kind, count in needed.items())))
    skipped = set(line.skipped)
    for choice in problem.all(Choice):
        named = problem.names(sorted(choice.tasks))
        taken = " ".join(written(name) for name in named if name not in skipped)
        left = " ".join(written(name) for name in named if name in skipped)
        rows.append(("Route", f"{taken or 'none'}, skipping {left or 'nothing'}"))
    unmet = set(line.unmet_preferences)
    wishes = (wish.source for wish in problem.all(Preference))
    return rows + [("Not met", f"{s.text} ({s.name})") for s in wishes if s.name in unmet]
