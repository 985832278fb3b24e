"""The reports of `diff`, which has no picture."""

from taktline.commands.diff.diffing import Difference
from taktline.views.reports.faults import Faults
from taktline.views.reports.pages import Verdict, render, title_of
from taktline.views.reports.tables import Table, findings_table, summary_table


def page(difference: Difference) -> str:
    return render(
        "diff",
        title=f"{title_of(difference.problem)} and {title_of(difference.other)}",
        verdict=_verdict(difference),
        difference=difference,
        faults=Faults(difference.problem, difference.findings),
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
