"""The reports of `solve` with several files."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePath

from rulelang.findings import in_words
from taktline.commands.solve import report as solve
from taktline.commands.solve.many.answer import FileResult, ManyResults
from taktline.io.loading import input_files
from taktline.views.drawing import svg
from taktline.views.drawing.plots import Bar, bars
from taktline.views.line_figures import rounded_output
from taktline.views.reports.pages import render
from taktline.views.reports.report import Report
from taktline.views.tables import Cell, Chart, Table, findings_table, share, summary_table
from taktline.views.text import counted, percent
from taktline.views.verdicts import Tone, Verdict

_TITLE = "Several lines"
_OUTCOMES = {
    "optimal": "optimal",
    "feasible": "valid but not proved optimal",
    "infeasible": "infeasible",
    "unknown": "without a balance",
    "error": "stopped by an error",
}


def page(many: ManyResults) -> str:
    files = [
        (name, entry, entry.result and solve.view_of(entry.result), _verdict_on(entry))
        for name, entry in zip(_names(many), many.results, strict=True)
    ]
    return render(
        __file__,
        title=_TITLE,
        verdict=_verdict(many),
        overview=overview(many),
        bars=_bars(many),
        machines=_machines(many),
        files=files,
    )


def picture(many: ManyResults) -> str:
    return svg.document(_TITLE, str(_verdict(many)), _bars(many))


def table(many: ManyResults) -> Table:
    headings = (
        *("File", "Status", "Operators", "Stations", "Cycle", "Cycle limit", "Unit"),
        *("Efficiency", "Efficiency at the limit", "Error", "Pieces an hour", "Planned efficiency"),
    )
    return Table("Lines", headings, [_row(entry) for entry in many.results])


def overview(many: ManyResults) -> Table:
    """The table with short names for the files, and without the errors' texts."""
    columns = table(many).columns | {"File": [*_names(many)]}
    del columns["Error"]
    return (
        Table.of("Lines", columns)
        .renamed({"Efficiency": "Balance efficiency"})
        .without_empty_columns()
    )


def sheets(many: ManyResults) -> list[Table]:
    chart = Chart("Operators by line", "Operators", bars=["Operators"])
    assignments = [(m.file, solve.table(m.result)) for m in many.results if m.result]
    findings = [(m.file, findings_table(m.findings)) for m in many.results]
    tables = [
        replace(table(many), chart=chart),
        _machines(many),
        _joined("Assignments", assignments),
        _joined("Findings", findings),
    ]
    summary = summary_table([("Result", str(_verdict(many)))])
    return [summary, *(sheet for sheet in tables if sheet.rows)]


def _joined(name: str, parts: list[tuple[str, Table]]) -> Table:
    rows = [(file, *row) for file, part in parts for row in part.rows]
    return Table(name, ("File", *parts[0][1].headings) if parts else (), rows)


def _row(entry: FileResult) -> tuple[Cell, ...]:
    cause = next((f.message for f in entry.findings if f.severity == "error"), None)
    if (line := entry.result) is None:
        return entry.file, entry.status, *[None] * 7, cause, None, None
    return (
        *(entry.file, entry.status, line.operators, len(line.stations) or None),
        *(line.cycle, line.cycle_limit, line.unit),
        *(share(line.efficiency), share(line.efficiency_at_limit), cause),
        *(rounded_output(line), share(line.planned_efficiency)),
    )


def _names(many: ManyResults) -> list[str]:
    """Each file without its folders, unless only those tell it from another."""
    counts = Counter(PurePath(entry.file).name for entry in many.results)
    return [name if counts[name := PurePath(m.file).name] == 1 else m.file for m in many.results]


def _verdict(many: ManyResults) -> Verdict:
    counts: Counter[str] = Counter(entry.status for entry in many.results)
    tone: Tone = "good" if counts.keys() <= {"optimal"} else "open"
    tone = "bad" if counts["infeasible"] or counts["error"] else tone
    outcomes = in_words(f"{counts[s]} {text}" for s, text in _OUTCOMES.items() if counts[s])
    stopped = " The run was interrupted." * many.interrupted
    return Verdict(tone, counted(len(many.results), "line"), f"{outcomes}.{stopped}")


def _verdict_on(entry: FileResult) -> Verdict:
    return solve.verdict(entry.result) if entry.result else Verdict("bad", "Not solved")


def _bars(many: ManyResults) -> list[svg.Drawing]:
    rows = []
    for name, entry in zip(_names(many), many.results, strict=True):
        if (line := entry.result) and line.stations:
            rows.append(
                Bar(name, line.operators, f"{line.operators} at {percent(line.efficiency)}")
            )
        else:
            rows.append(Bar(name, None, _OUTCOMES[entry.status]))
    return bars("Operators, and balance efficiency", rows)


def _machines(many: ManyResults) -> Table:
    names = _names(many)
    rows = [
        (kind, max(needs), names[needs.index(max(needs))], sum(needs))
        for kind, needs in many.machines_by_file.items()
    ]
    headings = ("Machine", "To run the lines in turn", "Most needed by", "To run all at once")
    return Table("Machines", headings, rows)


def _inputs(many: ManyResults) -> list[str]:
    problems = (entry.result.problem for entry in many.results if entry.result)
    return [*(m.file for m in many.results), *(f for p in problems for f in input_files(p))]


REPORT = Report("solve", ManyResults, _inputs, page, picture, sheets, table)
