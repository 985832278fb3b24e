"""A sweep on the terminal: one line for each run of equal staffing."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rulelang.units import SECONDS, shown
from taktline.commands.sweep.answer import Sweep, SweepRow
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain
from taktline.views.text import counted


def print_sweep(screen: Console, sweep: Sweep) -> None:
    print_opening(screen, sweep.problem, sweep.findings)
    heading = f"Working time {_span(sweep, sweep.working_time)}"
    if sweep.min_efficiency:
        heading += f"; only quantities with an efficiency of {shown(sweep.min_efficiency)}% or more"
    screen.print(heading, soft_wrap=True)
    if sweep.rows:
        screen.print(_table(sweep))
    if best := sweep.best:
        screen.print(
            plain("Best: ", "bold")
            + f"{best.demand} with {counted(best.operators or 0, 'operator')}, "
            f"efficiency {best.efficiency_at_limit:.1%}, "
            f"idle {_span(sweep, best.idle_per_operator or 0)} each.",
            soft_wrap=True,
        )
    elif sweep.status in ("optimal", "feasible"):
        screen.print("No quantity reaches that efficiency.")
    screen.print(_verdict(sweep), soft_wrap=True)


def _table(sweep: Sweep) -> Table:
    scale, unit = _shift_unit(sweep)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in ("Demand", "Operators", f"Idle each ({unit})" if unit else "Idle each"):
        table.add_column(heading, justify="right", overflow="fold")
    table.add_column("Efficiency", justify="right", overflow="fold")
    table.add_column("Fewest?", overflow="fold")
    table.add_column("")
    best = sweep.best
    for run in sweep.runs:
        first, last = run[0], run[-1]
        ends = [first, last] if first.balance else []
        is_best = any(row is best for row in run)
        table.add_row(
            _from_to([str(first.demand), str(last.demand)]),
            str(first.operators or "-"),
            _from_to(f"{(row.idle_per_operator or 0) * scale:.1f}" for row in ends),
            _from_to(f"{row.efficiency_at_limit:.1%}" for row in ends),
            _standing(run),
            "best" if is_best else "",
            style="bold green" if is_best else "",
        )
    return table


def _from_to(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def _standing(run: tuple[SweepRow, ...]) -> str:
    bound = min(row.bound or 0 for row in run)
    return {
        "optimal": "proved",
        "feasible": f"bound {bound}",
        "infeasible": "infeasible",
        "unknown": "none found",
    }[run[0].status]


def _shift_unit(sweep: Sweep) -> tuple[float, str]:
    """A day is read in minutes, whatever the tasks are timed in."""
    unit = sweep.problem.unit
    return (float(SECONDS[unit] / SECONDS["min"]), "min") if unit else (1, "")


def _span(sweep: Sweep, time: float) -> str:
    scale, unit = _shift_unit(sweep)
    return f"{shown(round(time * scale, 2))} {unit}".rstrip()


def _verdict(sweep: Sweep) -> Text:
    took = f"({sweep.method}, {sweep.seconds:.1f} s{', interrupted' * sweep.interrupted})"
    words, style = {
        "optimal": ("Every quantity is proved", "bold green"),
        "feasible": ("Valid, not all proved", "bold yellow"),
        "infeasible": ("Infeasible: no quantity can be met", "bold red"),
        "unknown": ("No balance found", "bold yellow"),
    }[sweep.status]
    return plain(words, style) + f" {took}."
