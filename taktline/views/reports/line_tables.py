"""A balance as the sheets of a workbook."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from taktline.views.drawing.yamazumi import pace
from taktline.views.line_figures import station_table
from taktline.views.mix import highest
from taktline.views.reports.line_view import LineView
from taktline.views.reports.pages import title_of
from taktline.views.tables import Cell, Chart, Table, findings_table, share, summary_table
from taktline.views.text import rule_name, rule_text
from taktline.views.verdicts import Verdict

# With more tasks in a station the chart's blocks could not be told apart.
_MOST_BLOCKS = 20


def assignment(view: LineView) -> Table:
    """What `verify` reads back.

    Order counts through the whole line, so that a task given another station keeps its place
    before and after the others. An empty station is a number that no row has.
    """
    steps = [(station, step) for station in view.line.stations for step in view.steps(station)]
    steps.sort(key=lambda pair: (1, -pair[0].number) if pair[1].leg == "exit" else (0, 0))
    is_u_line = view.problem.is_u_line
    rows: list[tuple[Cell, ...]] = [
        (
            *(station.number, order, step.task.name, step.time),
            *(step.task.description, step.task.machine or "", station.operators),
            *[step.leg] * is_u_line,
        )
        for order, (station, step) in enumerate(steps, 1)
    ]
    headings = ("Station", "Order", "Task", "Time", "Description", "Machine", "Operators")
    table = Table("Assignment", (*headings, *["Leg"] * is_u_line), rows)
    times = {f"Time {m}": [s.model_times[m] for _, s in steps] for m in view.line.models}
    columns: dict[str, Sequence[Cell]] = {**table.columns, **times}
    if not view.problem.two_sided:
        return Table.of(table.name, columns)
    columns["Side"], columns["Start"] = [s.side for _, s in steps], [s.start for _, s in steps]
    wider = Table.of(table.name, columns)
    return wider.only("Station", "Side", "Start", *headings[2:-1], *times)


def line_sheets(
    view: LineView, verdict: Verdict, remarks: Iterable[tuple[str, Cell]] = ()
) -> list[Table]:
    summary = summary_table([*_summary(view, verdict), *remarks, *_choices(view)])
    tables = [assignment(view), _stations(view), _blocks(view)] if view.figures else []
    tables += [view.model_table()] if view.line.models else []
    if changes := view.changes:
        tables += [changes.figures(), changes.moves(), changes.stations()]
    tables += [_groups(view), findings_table(view.marks.findings)]
    return [summary, *(table for table in tables if table.rows)]


def _summary(view: LineView, verdict: Verdict) -> list[tuple[str, Cell]]:
    line = view.line
    return [
        ("Line", title_of(view.problem)),
        ("Result", str(verdict)),
        ("Unit", line.unit),
        ("Operators", line.operators),
        ("Stations", len(line.stations) or None),
        ("Cycle", line.cycle),
        ("Cycle limit", line.cycle_limit),
        ("Takt", line.takt),
        ("Pieces an hour", line.output_per_hour),
        ("Planned efficiency", share(line.planned_efficiency)),
        ("Balance efficiency", share(line.efficiency)),
        ("Balance efficiency at the limit", share(line.efficiency_at_limit)),
        ("Smoothness", line.smoothness),
        ("Bottleneck station", line.bottleneck),
        ("Bottleneck side", view.bottleneck_sides or None),
        *view.mix_rows(),
        ("Peak", peak.load if (peak := highest(line)) else None),
        ("Peak limit", line.peak_limit),
        ("Moves", line.moves),
        *(view.changes.remarks() if view.changes else ()),
    ]


def _choices(view: LineView) -> list[tuple[str, Cell]]:
    sources = (row.source for row in view.unmet_preferences())
    return [
        *((f"Machines: {kind}", number) for kind, number in view.line.machines_needed.items()),
        ("Skipped tasks", ", ".join(view.line.skipped)),
        *(("Preference not met", f"{rule_text(s)} ({rule_name(s)})") for s in sources),
    ]


def _stations(view: LineView) -> Table:
    stations = view.line.stations
    columns = station_table(view.line).columns | {
        "Over the limit": ["yes" * (s.number in view.overloaded) for s in stations],
        "Tasks": [", ".join(s.tasks) for s in stations],
        "On the exit leg": [", ".join(s.exit or ()) for s in stations],
    }
    return Table.of("Stations", columns).without_empty_columns()


def _groups(view: LineView) -> Table:
    rows = [
        (name, ", ".join(view.problem.names(members)), view.stations_of(members))
        for name, members in view.groups().items()
    ]
    return Table("Groups", ("Group", "Members", "At stations"), rows)


def _blocks(view: LineView) -> Table:
    """The figures behind the Yamazumi chart: times per operator, in the order of work."""
    line, stations = view.line, view.line.stations
    if view.problem.two_sided:
        return _side_blocks(view)
    deepest = max(len(station.tasks) for station in stations)
    columns: dict[str, list[Cell]] = {}
    if deepest > _MOST_BLOCKS or not deepest:
        columns["Load"] = [s.load / max(1, s.operators) for s in stations]
    for place in range(deepest if deepest <= _MOST_BLOCKS else 0):
        columns[f"Step {place + 1}"] = [
            s.times[place] / max(1, s.operators) if place < len(s.times) else None for s in stations
        ]
    if view.problem.z:
        columns["Margin"] = [pace(s) - s.load / max(1, s.operators) for s in stations]
    levels = {"Cycle limit": line.cycle_limit, "Cycle": line.cycle, "Peak limit": line.peak_limit}
    levels = {name: time for name, time in levels.items() if time is not None}
    axis = "Time per operator" + (f" ({line.unit})" if line.unit else "")
    models: dict[str, list[Cell]] = {
        f"Load {model}": [s.model_loads[model] / max(1, s.operators) for s in stations]
        for model in line.models
    }
    chart = Chart("Yamazumi chart", axis, bars=[*columns], lines=[*levels], marks=[*models])
    columns |= {name: [time] * len(stations) for name, time in levels.items()}
    numbers = {"Station": [station.number for station in stations]}
    return replace(Table.of("Chart data", {**numbers, **columns, **models}), chart=chart)


def _side_blocks(view: LineView) -> Table:
    """The figures behind a chart of each operator's work and waits."""
    line = view.line
    sides = {f"{s.number} {side.name}": side for s in line.stations for side in s.sides}
    columns: dict[str, list[Cell]] = {
        "Side": [*sides],
        "Load": [side.load for side in sides.values()],
        "Waiting": [round(side.end - side.load, 9) for side in sides.values()],
    }
    levels = {"Cycle limit": line.cycle_limit, "Cycle": line.cycle}
    columns |= {name: [time] * len(sides) for name, time in levels.items() if time is not None}
    axis = "Time" + (f" ({line.unit})" if line.unit else "")
    chart = Chart("Work and waits", axis, bars=["Load", "Waiting"], lines=[*columns][3:])
    return replace(Table.of("Chart data", columns), chart=chart)
