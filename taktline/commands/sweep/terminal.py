"""A sweep on the terminal: one line for each run of equal staffing."""

from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from rulelang.units import shown
from taktline.commands.sweep.answer import Sweep
from taktline.commands.sweep.report import shift_unit, staffing
from taktline.views.tables import Cell, Table, cell_text
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain, took
from taktline.views.terminal.tables import grid
from taktline.views.text import counted, percent


def print_sweep(screen: Console, sweep: Sweep) -> None:
    print_opening(screen, sweep.problem, sweep.findings)
    heading = f"Working time {_span(sweep, sweep.working_time)}"
    if planned := sweep.planned_efficiency:
        heading += f", planned efficiency {percent(planned)}"
    if sweep.min_efficiency:
        heading += (
            f"; only quantities with a balance efficiency of {shown(sweep.min_efficiency)}% or more"
        )
    screen.print(heading, soft_wrap=True)
    if sweep.rows:
        screen.print(_staffing(sweep))
    if best := sweep.best:
        screen.print(
            plain("Best: ", "bold")
            + f"{best.demand} with {counted(best.operators or 0, 'operator')}, "
            f"balance efficiency {best.efficiency_at_limit:.1%}, "
            f"idle {_span(sweep, best.idle_per_operator or 0)} each.",
            soft_wrap=True,
        )
    elif sweep.status in ("optimal", "feasible"):
        screen.print("No quantity reaches that efficiency.")
    screen.print(_verdict(sweep), soft_wrap=True)


def _staffing(sweep: Sweep) -> RichTable:
    """The columns `X from` and `X to` become one."""
    table, columns = staffing(sweep), dict[str, list[Cell]]()
    for heading, cells in table.columns.items():
        if (name := heading.removesuffix(" from")) != heading:
            pairs = zip(cells, table.columns[f"{name} to"], strict=True)
            columns[name] = [" to ".join({cell_text(c, 1): None for c in pair}) for pair in pairs]
        elif not heading.endswith(" to"):
            columns["" if heading == "Best" else heading] = cells
    styles = {index: "bold green" for index, best in enumerate(columns.get("", ())) if best}
    return grid(
        Table.of(table.name, columns), row_styles=styles, right=columns.keys() - {"Fewest?"}
    )


def _span(sweep: Sweep, time: float) -> str:
    scale, unit = shift_unit(sweep)
    return f"{shown(round(time * scale, 2))} {unit}".rstrip()


def _verdict(sweep: Sweep) -> Text:
    words, style = {
        "optimal": ("Every quantity is proved", "bold green"),
        "feasible": ("Valid, not all proved", "bold yellow"),
        "infeasible": ("Infeasible: no quantity can be met", "bold red"),
        "unknown": ("No balance found", "bold yellow"),
    }[sweep.status]
    return plain(words, style) + f" {took(sweep.seconds, sweep.interrupted, sweep.method)}."
