"""The reports of `sweep`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from rulelang.units import SECONDS, shown
from taktline.commands.sweep.answer import Sweep, SweepRow
from taktline.io.loading import input_files
from taktline.views.drawing import svg
from taktline.views.drawing.plots import Plot, Series
from taktline.views.drawing.svg import Point
from taktline.views.marks import Marks
from taktline.views.reports.pages import Tile, render, title_of
from taktline.views.reports.report import Report
from taktline.views.tables import Cell, Chart, Table, findings_table, share, summary_table
from taktline.views.text import counted, percent, timed
from taktline.views.verdicts import Verdict


def page(sweep: Sweep) -> str:
    return render(
        __file__,
        title=title_of(sweep.problem),
        problem=sweep.problem,
        verdict=_verdict(sweep),
        tiles=_tiles(sweep),
        plots=_plots(sweep),
        staffing=staffing(sweep),
        marks=Marks(sweep.problem, sweep.findings),
        sweep=sweep,
    )


def picture(sweep: Sweep) -> str:
    drawings = [drawing for plot in _plots(sweep) for drawing in plot.drawings()]
    return svg.document(title_of(sweep.problem), str(_verdict(sweep)), drawings)


def table(sweep: Sweep) -> Table:
    headings = (
        *("Demand", "Operators", "Efficiency at the limit", "Status", "Lower bound", "Stations"),
        *("Cycle limit", "Idle per operator", "Pieces an hour"),
    )
    rows = [
        (
            *(row.demand, row.operators, share(row.efficiency_at_limit), row.status, row.bound),
            *(row.stations, row.cycle_limit, row.idle_per_operator, row.output_per_hour),
        )
        for row in sweep.rows
    ]
    return Table("Quantities", headings, rows)


def sheets(sweep: Sweep) -> list[Table]:
    summary = summary_table(
        [
            ("Line", title_of(sweep.problem)),
            ("Result", str(_verdict(sweep))),
            ("Method", sweep.method),
            *((tile.name, str(tile)) for tile in _tiles(sweep)),
        ]
    )
    lines = ["Efficiency at the limit"]
    chart = Chart("Staffing by demand", "Operators", ["Operators"], lines, "Efficiency")
    tables = [replace(table(sweep), chart=chart), staffing(sweep), findings_table(sweep.findings)]
    return [summary, *(sheet for sheet in tables if sheet.rows)]


def _verdict(sweep: Sweep) -> Verdict:
    stopped = " The run was interrupted." * sweep.interrupted
    if not sweep.rows:
        return Verdict("open", "No quantity to show", f"None is efficient enough.{stopped}")
    if unproved := sum(not row.proved for row in sweep.rows):
        detail = f"No proof for {unproved:,} of the {len(sweep.rows):,} quantities.{stopped}"
        return Verdict("open", "Not all proved", detail)
    if sweep.best is None:
        return Verdict("bad", "Infeasible", f"No quantity shown has a balance.{stopped}")
    beyond = sum(row.status == "infeasible" for row in sweep.rows)
    detail = "No quantity shown can be made with fewer operators."
    detail += f" {beyond:,} cannot be made at all." * bool(beyond)
    return Verdict("good", "Proved", detail + stopped)


def _tiles(sweep: Sweep) -> list[Tile]:
    time = timed(sweep.working_time, sweep.problem.unit)
    tiles = [Tile("Working time", time, "of one operator")]
    if best := sweep.best:
        staff = counted(best.operators or 0, "operator")
        tiles[:0] = [
            Tile("Most efficient demand", f"{best.demand:,}", f"with {staff}"),
            Tile("Its balance efficiency", percent(best.efficiency_at_limit), "at the cycle limit"),
        ]
    if planned := sweep.planned_efficiency:
        tiles.append(Tile("Planned efficiency", percent(planned), "of standard pace"))
    if sweep.min_efficiency is not None:
        tiles.append(Tile("Shown", f"from {shown(sweep.min_efficiency)}%", "balance efficiency"))
    return tiles


def _plots(sweep: Sweep) -> list[Plot]:
    if not (best := sweep.best):
        return []
    span = min(sweep.demand[0], sweep.demand[-1]), max(sweep.demand[0], sweep.demand[-1])
    efficiency = _runs(sweep, lambda row: 100 * (row.efficiency_at_limit or 0))
    staff = [Series("Operators", _runs(sweep, lambda row: row.operators or 0), stepped=True)]
    if any(row.status == "feasible" for row in sweep.rows):
        staff.append(Series("Lower bound", _runs(sweep, lambda row: row.bound or 0), stepped=True))
    peak = best.demand, 100 * (best.efficiency_at_limit or 0)
    return [
        Plot(
            "Balance efficiency at the cycle limit",
            "Demand",
            [Series("Efficiency", efficiency)],
            span,
            suffix="%",
            marked=(peak, f"{percent(best.efficiency_at_limit)} at {best.demand:,}"),
        ),
        Plot("Operators", "Demand", staff, span, whole=True),
    ]


def _runs(sweep: Sweep, value: Callable[[SweepRow], float]) -> list[list[Point]]:
    """The line breaks where a quantity has no balance or was filtered out."""
    staffed = enumerate(row for row in sweep.rows if row.operators is not None)
    runs = groupby(staffed, lambda pair: sweep.demand.index(pair[1].demand) - pair[0])
    return [[(row.demand, value(row)) for _, row in run] for _, run in runs]


def staffing(sweep: Sweep) -> Table:
    """A row for each run of equal staffing, with the figures at its two ends."""
    (scale, unit), runs, best = shift_unit(sweep), sweep.runs, sweep.best

    def ends(name: str, figure: Callable[[SweepRow], Cell]) -> dict[str, list[Cell]]:
        firsts, lasts = ([figure(run[end]) for run in runs] for end in (0, -1))
        return {f"{name} from": firsts, f"{name} to": lasts}

    def idle(row: SweepRow) -> float | None:
        return row.idle_per_operator and round(row.idle_per_operator * scale, 1)

    columns: dict[str, list[Cell]] = {
        **ends("Demand", lambda row: row.demand),
        "Operators": [run[0].operators for run in runs],
        **ends(f"Idle each ({unit})" if unit else "Idle each", idle),
        **ends("Balance efficiency", lambda row: share(row.efficiency_at_limit)),
        "Fewest?": [_standing(run) for run in runs],
        "Best": ["best" * any(row is best for row in run) for run in runs],
    }
    return Table.of("Staffing", columns).without_empty_columns()


def _standing(run: Sequence[SweepRow]) -> str:
    bound = min(row.bound or 0 for row in run)
    words = {"optimal": "proved", "feasible": f"bound {bound}", "unknown": "none found"}
    return words.get(run[0].status, run[0].status)


def shift_unit(sweep: Sweep) -> tuple[float, str]:
    """A day is read in minutes, whatever the tasks are timed in: the factor, and the unit."""
    unit = sweep.problem.unit
    return (float(SECONDS[unit] / SECONDS["min"]), "min") if unit else (1, "")


REPORT = Report(
    "sweep", Sweep, lambda sweep: input_files(sweep.problem), page, picture, sheets, table
)
