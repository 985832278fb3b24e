"""The reports of `verify`."""

from taktline.commands.verify.verifying import Verification
from taktline.io.loading import input_files
from taktline.views.reports.line_tables import assignment, line_sheets
from taktline.views.reports.line_view import LineView
from taktline.views.reports.report import Report
from taktline.views.tables import Table
from taktline.views.text import counted
from taktline.views.verdicts import Verdict, tally


def page(answer: Verification) -> str:
    view = view_of(answer)
    return view.page(__file__, verdict(answer, view), input_notes=answer.input_notes)


def picture(answer: Verification) -> str:
    view = view_of(answer)
    return view.picture(verdict(answer, view))


def table(answer: Verification) -> Table:
    return assignment(view_of(answer))


def sheets(answer: Verification) -> list[Table]:
    view = view_of(answer)
    return line_sheets(view, verdict(answer, view))


def view_of(answer: Verification) -> LineView:
    return LineView(answer.problem, answer, answer.balance, answer.findings)


def verdict(answer: Verification, view: LineView) -> Verdict:
    if answer.valid:
        return Verdict("good", "Valid", "The balance keeps every rule.")
    if answer.valid is None:
        detail = "The time ran out before an order inside the stations was found or ruled out."
        return Verdict("open", "Not settled", detail)
    over = f", with {counted(len(view.overloaded), 'station')} over the limit"
    return Verdict("bad", "Not valid", f"{tally(answer.findings)}{over * bool(view.overloaded)}.")


def _inputs(answer: Verification) -> list[str]:
    return [*input_files(answer.problem), *filter(None, [answer.balance_file])]


REPORT = Report("verify", Verification, _inputs, page, picture, sheets, table)
