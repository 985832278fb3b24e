"""The reports of `check`."""

from taktline.commands.check.checking import CheckReport
from taktline.io.loading import input_files
from taktline.views.drawing import svg
from taktline.views.drawing.diagram import Diagram
from taktline.views.marks import Marks
from taktline.views.reports.pages import render, title_of
from taktline.views.reports.report import Report
from taktline.views.reports.task_index import task_index
from taktline.views.tables import Table, findings_table, summary_table
from taktline.views.verdicts import Verdict, tally

EXISTENCE = {
    True: "A valid balance exists.",
    False: "No valid balance exists.",
    None: "Whether a valid balance exists is still open.",
}


def page(report: CheckReport) -> str:
    problem, marks = report.problem, Marks(report.problem, report.findings)
    return render(
        __file__,
        title=title_of(problem),
        problem=problem,
        verdict=_verdict(report),
        marks=marks,
        diagram=Diagram(problem, None, marks),
        index=task_index(problem, None, marks),
    )


def picture(report: CheckReport) -> str:
    diagram = Diagram(report.problem, None, Marks(report.problem, report.findings))
    messages = [
        svg.paragraph(f"{f.severity} {number}: {f.message}", fill=svg.SEVERITY_COLOURS[f.severity])
        for number, f in enumerate(report.findings, 1)
    ]
    drawings = [diagram.legend(), *diagram.pieces(), *messages]
    return svg.document(title_of(report.problem), str(_verdict(report)), drawings)


def table(report: CheckReport) -> Table:
    return findings_table(report.findings)


def sheets(report: CheckReport) -> list[Table]:
    rows = [("Line", title_of(report.problem)), ("Result", str(_verdict(report)))]
    return [summary_table(rows), table(report)]


def _verdict(report: CheckReport) -> Verdict:
    found = f"{tally(report.findings)}. " * bool(report.findings)
    unsettled = " The time limit left questions open." * (not report.complete)
    detail = f"{found}{EXISTENCE[report.feasible]}{unsettled}".strip()
    if not report.ok:
        return Verdict("bad", "The rules have errors", detail)
    if not report.complete:
        return Verdict("open", "Not fully checked", detail)
    if any(finding.severity == "warning" for finding in report.findings):
        return Verdict("open", "No errors, but worth a look", detail)
    return Verdict("good", "No faults found", detail)


REPORT = Report(
    "check", CheckReport, lambda report: input_files(report.problem), page, picture, sheets, table
)
