"""The reports of `diff`, which has no picture."""

from taktline.commands.diff.diffing import Difference
from taktline.io.loading import input_files
from taktline.views.marks import Marks
from taktline.views.reports.pages import render, title_of
from taktline.views.reports.report import Report
from taktline.views.tables import Table, findings_table, summary_table
from taktline.views.verdicts import Verdict


def page(difference: Difference) -> str:
    return render(
        __file__,
        title=f"{title_of(difference.problem)} and {title_of(difference.other)}",
        verdict=_verdict(difference),
        difference=difference,
        marks=Marks(difference.problem, difference.findings),
    )


def table(difference: Difference) -> Table:
    return findings_table(difference.findings)


def sheets(difference: Difference) -> list[Table]:
    rows = [
        ("First file", difference.problem.syntax.file),
        ("Second file", difference.other.syntax.file),
        ("Result", str(_verdict(difference))),
    ]
    return [summary_table(rows), table(difference)]


def _verdict(difference: Difference) -> Verdict:
    if difference.equal:
        return Verdict("good", "Equal", "The two mean the same.")
    if difference.equal is None:
        return Verdict("open", "Not settled", "The time limit left a question open.")
    return Verdict("bad", "Different", "The two disagree in meaning.")


def _inputs(difference: Difference) -> list[str]:
    return [*input_files(difference.problem), *input_files(difference.other)]


REPORT = Report("diff", Difference, _inputs, page, sheets=sheets, table=table)
