"""A comparison on the terminal: a row for each method, then why the others have none."""

from rich.console import Console
from rich.table import Table as RichTable

from rulelang.findings import in_words
from rulelang.units import shown
from taktline.commands.compare.comparing import Comparison
from taktline.commands.compare.report import best_result, methods_run
from taktline.commands.solve.report import goals_of
from taktline.views.tables import Table
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain
from taktline.views.terminal.tables import grid
from taktline.views.text import hourly


def print_comparison(screen: Console, comparison: Comparison) -> None:
    problem = comparison.problem
    # That one method found nothing is in its row.
    findings = (f for f in comparison.findings if f.code != "unsolved")
    print_opening(screen, problem, dict.fromkeys([*problem.findings, *findings]))
    if comparison.results:
        screen.print("", _methods(comparison), "")
    for line in _legend(comparison):
        screen.print(plain(line), soft_wrap=True)
    left_out = [row for row in comparison.rows if row.result is None]
    if left_out:
        screen.print(plain("Not run", "bold"))
    for row in left_out:
        reason = row.reason if row.refusals else f"`{row.method}`: {row.reason}"
        screen.print(plain(f"  {reason}"), soft_wrap=True)


def _methods(comparison: Comparison) -> RichTable:
    """With headings short enough for 80 columns."""
    columns = methods_run(comparison).renamed({"Balance efficiency": "Balance"}).columns
    shown = ["Method", "Stations", "Operators", "Cycle", "Balance", "Smoothness"]
    shown += ["Moves"] * bool(comparison.problem.today)
    if comparison.problem.largest_crew == 1:
        shown.remove("Operators")
    short = {
        "Bound": columns["Lower bound"],
        "Secs": columns["Seconds"],
        "Status": columns["Status"],
    }
    table = Table.of("Methods", {heading: columns[heading] for heading in shown} | short)
    styles = {index: "bold" for index, best in enumerate(columns["Best"]) if best}
    laid = grid(table, row_styles=styles, narrow=True)
    laid.columns[0].no_wrap = laid.columns[-1].no_wrap = True
    laid.show_edge = False
    return laid


def _legend(comparison: Comparison) -> list[str]:
    problem = comparison.problem
    if not (best_run := best_result(comparison)):
        if any(result.status == "infeasible" for result in comparison.results):
            return ["It is proved that no balance exists."]
        return ["No method found a balance."]
    reached = ", ".join(f"{goal.name} {shown(goal.value or 0)}" for goal in goals_of(best_run))
    unit = f" Cycle and smoothness are in {problem.unit}." if problem.unit else ""
    output = f" It makes {hourly(pieces)}." if (pieces := best_run.output_per_hour) else ""
    return [
        f"Best: {in_words(comparison.best)} ({reached}).{output}",
        "Balance is the balance efficiency. "
        f"The bound is what each method proved of {problem.objectives[0]}.{unit}",
    ]
