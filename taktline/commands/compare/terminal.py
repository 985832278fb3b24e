"""A comparison on the terminal: a row for each method, then why the others have none."""

from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table

from rulelang.constraints import Preference
from rulelang.findings import in_words
from rulelang.units import shown
from taktline.cli.progress import ProgressLine
from taktline.commands.compare.comparing import Comparison
from taktline.engine.result import Result
from taktline.engine.solving import Progress
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain

_STATUS = {"optimal": "optimal", "feasible": "valid", "infeasible": "infeasible", "unknown": "none"}


class ComparisonProgress(ProgressLine):
    def __enter__(self) -> "ComparisonProgress":
        return self

    def show(self, method: str, progress: Progress) -> None:
        self(replace(progress, objective=f"{method}, {progress.objective}"))


def print_comparison(screen: Console, comparison: Comparison) -> None:
    problem, results = comparison.problem, comparison.results
    # That one method found nothing is in its row.
    findings = (f for result in results for f in result.findings if f.code != "unsolved")
    print_opening(screen, problem, dict.fromkeys([*problem.findings, *findings]))
    if results:
        screen.print()
        screen.print(_table(comparison))
        screen.print()
    for line in _legend(comparison):
        screen.print(plain(line), soft_wrap=True)
    left_out = [row for row in comparison.rows if row.result is None]
    if left_out:
        screen.print(plain("Not run", "bold"))
    for row in left_out:
        reason = row.reason if row.refusals else f"`{row.method}`: {row.reason}"
        screen.print(plain(f"  {reason}"), soft_wrap=True)


def _table(comparison: Comparison) -> Table:
    best = comparison.best
    has_crews = comparison.problem.largest_crew > 1
    rows = [_cells(result, has_crews) for result in comparison.results]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, padding=0, show_edge=False)
    for heading in rows[0]:
        if heading in ("Method", "Status"):
            table.add_column(heading, no_wrap=True)
        else:
            table.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row.values()), style="bold" if row["Method"] in best else "")
    return table


def _cells(result: Result, has_crews: bool) -> dict[str, str]:
    figures = {
        "Stations": str(len(result.stations)),
        "Operators": str(result.operators),
        "Cycle": shown(result.cycle or 0),
        "Efficiency": f"{result.efficiency or 0:.1%}",
        "Smoothness": shown(round(result.smoothness or 0, 2)),
    }
    if not has_crews:
        del figures["Operators"]
    return {
        "Method": result.method,
        **{heading: text if result.stations else "-" for heading, text in figures.items()},
        "Bound": shown(result.objectives[0].bound) if result.objectives else "-",
        "Time": f"{max(0.0, result.seconds):.1f}s",
        "Status": _STATUS[result.status],
    }


def _legend(comparison: Comparison) -> list[str]:
    problem = comparison.problem
    if not comparison.best:
        if any(result.status == "infeasible" for result in comparison.results):
            return ["It is proved that no balance exists."]
        return ["No method found a balance."]
    winner = next(result for result in comparison.results if result.method in comparison.best)
    reached = ", ".join(
        f"{goal.name} {shown(goal.value or 0)}"
        for goal in winner.objectives
        if goal.name != "preferences" or problem.all(Preference)
    )
    unit = f" Cycle and smoothness are in {problem.unit}." if problem.unit else ""
    return [
        f"Best: {in_words(comparison.best)} ({reached}).",
        f"The bound is what each method proved of {problem.objectives[0]}.{unit}",
    ]
