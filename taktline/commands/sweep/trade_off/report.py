"""The reports of a sweep over moves or over operators."""

from collections.abc import Callable
from dataclasses import replace

from rulelang.objectives import Objective
from rulelang.units import shown
from taktline.commands.sweep.trade_off.answer import TradeOff
from taktline.engine.result import Result
from taktline.io.loading import input_files
from taktline.views.drawing import svg
from taktline.views.drawing.plots import Plot, Series
from taktline.views.line_figures import LineFigures, rounded_output
from taktline.views.marks import Marks
from taktline.views.mix import highest
from taktline.views.reports.before_and_after import MOVE_HEADINGS, BeforeAndAfter
from taktline.views.reports.pages import Tile, render, title_of
from taktline.views.reports.report import Report
from taktline.views.tables import Cell, Chart, Table, findings_table, share, summary_table
from taktline.views.text import counted, hourly, percent, timed
from taktline.views.verdicts import Verdict


def page(answer: TradeOff) -> str:
    return render(
        __file__,
        title=title_of(answer.problem),
        problem=answer.problem,
        verdict=verdict(answer),
        tiles=tiles(answer),
        plots=_plots(answer),
        rows=table(answer).without_empty_columns(),
        moves=moves(answer),
        remarks=remarks(answer),
        marks=Marks(answer.problem, answer.findings),
        answer=answer,
    )


def picture(answer: TradeOff) -> str:
    drawings = [drawing for plot in _plots(answer) for drawing in plot.drawings()]
    return svg.document(title_of(answer.problem), str(verdict(answer)), drawings)


def table(answer: TradeOff) -> Table:
    lines, other = [row.result for row in answer.rows], {"moves": "operators", "operators": "moves"}
    columns: dict[str, list[Cell]] = {
        answer.limited.capitalize(): [*answer.limits],
        "Used": [row.used for row in answer.rows],
        other[answer.limited].capitalize(): [
            getattr(r, other[answer.limited]) for r in answer.rows
        ],
        "Stations": [len(line.stations) or None for line in lines],
        "Cycle": [line.cycle for line in lines],
        "Pieces an hour": [rounded_output(line) for line in lines],
        "Balance efficiency": [share(line.efficiency) for line in lines],
        "Best?": [_standing(line) for line in lines],
    }
    if answer.problem.models:
        peaks: list[Cell] = [peak.load if (peak := highest(line)) else None for line in lines]
        columns |= {"Peak": peaks, "Best?": columns.pop("Best?")}
    return Table.of("Lines", columns)


def moves(answer: TradeOff) -> Table:
    """Those of each row that has another line than the row above."""
    rows, above = list[tuple[Cell, ...]](), None
    for limit, line in zip(answer.limits, (row.result for row in answer.rows), strict=True):
        if line.today and line.balance != above:
            changes = BeforeAndAfter(line.problem, line, line.today)
            rows += [(limit, *move) for move in changes.moves().rows]
        above = line.balance
    return Table("Moves", (f"With {answer.limited}", *MOVE_HEADINGS), rows).without_empty_columns()


def sheets(answer: TradeOff) -> list[Table]:
    summary = summary_table(
        [
            ("Line", title_of(answer.problem)),
            ("Result", str(verdict(answer))),
            ("Method", answer.method),
            ("Unit", answer.problem.unit),
            *((tile.name, str(tile)) for tile in tiles(answer)),
            *remarks(answer),
        ]
    )
    shown = "Pieces an hour" if answer.problem.unit else "Cycle"
    shown = "Operators" if _saves_operators(answer) else shown
    lines = replace(table(answer), chart=Chart(f"{shown} by {answer.limited}", shown, [shown]))
    tables = lines, moves(answer), findings_table(answer.findings)
    return [summary, *(sheet for sheet in tables if sheet.rows)]


def verdict(answer: TradeOff) -> Verdict:
    stopped = " The run was interrupted." * answer.interrupted
    if answer.status == "optimal":
        return Verdict("good", "Every row is proved", "No line within a row's limit is better.")
    if answer.status == "infeasible":
        return Verdict("bad", "Infeasible", "No row has a line that keeps every rule.")
    unproved = sum(not row.proved for row in answer.rows)
    heading = "Valid, not all proved" if answer.status == "feasible" else "No balance found"
    return Verdict(
        "open", heading, f"No proof for {unproved} of the {len(answer.rows)} rows.{stopped}"
    )


def tiles(answer: TradeOff) -> list[Tile]:
    goals = [goal for goal in answer.problem.objectives if goal != Objective.PREFERENCES]
    found = [Tile("Minimised", ", ".join(goals), "in each row")]
    if today := answer.today:
        pace = f"cycle {timed(today.cycle, today.unit)}"
        pace += f", {hourly(today.output_per_hour)}" if today.output_per_hour else ""
        found.append(Tile("Today", counted(today.operators or 0, "operator"), pace))
    if planned := answer.problem.efficiency:
        found.append(Tile("Planned efficiency", percent(float(planned)), "of standard pace"))
    return found


def remarks(answer: TradeOff) -> list[tuple[str, str]]:
    if answer.today is None:
        return []
    return list(
        BeforeAndAfter(answer.problem, answer.rows[0].result, answer.today).remarks_on_today()
    )


def _saves_operators(answer: TradeOff) -> bool:
    return answer.problem.objectives[0] == Objective.OPERATORS


def _standing(line: Result) -> str:
    if line.status == "feasible":
        goal = next(goal for goal in line.objectives if not goal.proved)
        return f"{goal.name} bound {shown(goal.bound)}"
    return {"optimal": "proved", "unknown": "none found"}.get(line.status, line.status)


def _plots(answer: TradeOff) -> list[Plot]:
    rows = zip(answer.limits, answer.rows, strict=True)
    if not (lines := {limit: row.result for limit, row in rows if row.result.stations}):
        return []
    span = answer.limits[0], answer.limits[-1]

    def plot(
        heading: str, figure: Callable[[LineFigures], float | None], whole: bool = False
    ) -> Plot:
        series = [
            Series("Best line", [[(n, figure(line) or 0) for n, line in lines.items()]], True)
        ]
        if answer.today and (level := figure(answer.today)):
            series.append(Series("Today", [[(end, level) for end in span]]))
        return Plot(heading, f"{answer.limited.capitalize()} allowed", series, span, whole=whole)

    plots = [plot("Operators", lambda line: line.operators, whole=True)] * _saves_operators(answer)
    if answer.problem.unit:
        return [*plots, plot("Pieces an hour", lambda line: line.output_per_hour)]
    return [*plots, plot("Cycle", lambda line: line.cycle)]


REPORT = Report(
    "sweep", TradeOff, lambda answer: input_files(answer.problem), page, picture, sheets, table
)
