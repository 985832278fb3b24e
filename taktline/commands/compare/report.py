"""The reports of `compare`."""

from dataclasses import replace
from itertools import zip_longest

from rulelang.findings import in_words
from taktline.commands.compare.comparing import Comparison, ComparisonRow
from taktline.commands.solve.report import standing, verdict, view_of
from taktline.engine.result import Result
from taktline.io.loading import input_files
from taktline.views.drawing import svg
from taktline.views.drawing.plots import Bar, Plot, Series, bars
from taktline.views.line_figures import rounded_output
from taktline.views.reports.pages import render, title_of
from taktline.views.reports.report import Report
from taktline.views.tables import Cell, Chart, Table, share, summary_table
from taktline.views.verdicts import Verdict


def page(comparison: Comparison) -> str:
    best_run = best_result(comparison)
    return render(
        __file__,
        title=title_of(comparison.problem),
        problem=comparison.problem,
        verdict=_verdict(comparison),
        methods=methods_run(comparison).without_empty_columns(),
        absent=[row for row in comparison.rows if row.result is None],
        bars=_bars(comparison),
        plots=_progress(comparison),
        best_run=best_run,
        view=best_run and view_of(best_run),
        tiles=view_of(best_run).tiles() if best_run else [],
    )


def picture(comparison: Comparison) -> str:
    progress = [drawing for plot in _progress(comparison) for drawing in plot.drawings()]
    title = title_of(comparison.problem)
    return svg.document(title, str(_verdict(comparison)), [*_bars(comparison), *progress])


_HEADINGS = (
    *("Method", "Status", "Best", "Stations", "Operators", "Cycle", "Efficiency", "Smoothness"),
    *("Lower bound", "Seconds", "Why it did not run", "Pieces an hour", "Moves"),
)


def table(comparison: Comparison) -> Table:
    best = comparison.best
    return Table("Methods", _HEADINGS, [_row(row, row.method in best) for row in comparison.rows])


def methods_run(comparison: Comparison) -> Table:
    whole = table(comparison)
    ran = replace(whole, rows=[row for row in whole.rows if row[1] != "not run"])
    shown = ran.only(*(heading for heading in _HEADINGS if heading != "Why it did not run"))
    return shown.renamed({"Efficiency": "Balance efficiency"})


def sheets(comparison: Comparison) -> list[Table]:
    problem = comparison.problem
    summary = [
        ("Line", title_of(problem)),
        ("Result", str(_verdict(comparison))),
        ("Minimised", ", ".join(problem.objectives)),
        ("Unit", problem.unit),
    ]
    shown = problem.objectives[0].capitalize()
    shown = shown if shown in _HEADINGS else "Operators"
    methods = replace(table(comparison), chart=Chart(f"{shown} by method", shown, bars=[shown]))
    tables = [summary_table(summary), methods]
    if histories := {r.method: r.fitness_history for r in comparison.results if r.fitness_history}:
        rows = [(n, *values) for n, values in enumerate(zip_longest(*histories.values()))]
        tables.append(Table("Progress", ("Generation", *histories), rows))
    return tables


def _row(row: ComparisonRow, is_best: bool) -> tuple[Cell, ...]:
    if (result := row.result) is None:
        return row.method, "not run", *[None] * (len(_HEADINGS) - 5), row.reason, None, None
    return (
        *(row.method, result.status, "best" * is_best, len(result.stations) or None),
        *(result.operators, result.cycle, share(result.efficiency), result.smoothness),
        result.objectives[0].bound if result.objectives else None,
        *(round(result.seconds, 2), None, rounded_output(result), result.moves),
    )


def best_result(comparison: Comparison) -> Result | None:
    """Of the best, one with a proof if there is one."""
    best = comparison.best
    equals = (result for result in comparison.results if result.method in best)
    return min(equals, key=lambda result: result.status != "optimal", default=None)


def _verdict(comparison: Comparison) -> Verdict:
    if best_run := best_result(comparison):
        found = f"The best balance was found by {in_words(comparison.best)}."
        return replace(verdict(best_run), detail=found)
    if results := comparison.results:
        return verdict(min(results, key=lambda result: result.status != "infeasible"))
    return Verdict("open", "No method ran", "The reasons are given below.")


def _bars(comparison: Comparison) -> list[svg.Drawing]:
    """On the first objective that sets the methods apart."""
    best, names, rows = comparison.best, comparison.problem.objectives, []
    values = zip(
        *([g.value for g in r.objectives] for r in comparison.results if r.stations), strict=True
    )
    rank = next((rank for rank, reached in enumerate(values) if len(set(reached)) > 1), 0)
    for result in comparison.results:
        if result.stations:
            goal, is_best = result.objectives[rank], result.method in best
            rows.append(
                Bar(result.method, goal.value, standing(goal) + " (best)" * is_best, is_best)
            )
        else:
            rows.append(Bar(result.method, None, verdict(result).heading))
    heading = f"{names[rank].capitalize()}: less is better"
    heading += f" (all are equal in {in_words(names[:rank])})" * bool(rank)
    return bars(heading, rows) if rows else []


def _progress(comparison: Comparison) -> list[Plot]:
    """One plot for each genetic algorithm, since each has its own measure of fitness."""
    return [
        Plot(
            f"{result.method}: best fitness",
            "Generation",
            [Series(result.method, [list(enumerate(result.fitness_history))], stepped=True)],
        )
        for result in comparison.results
        if result.fitness_history
    ]


REPORT = Report(
    "compare", Comparison, lambda answer: input_files(answer.problem), page, picture, sheets, table
)
