"""`save`, and the one table of the answers that have reports."""

from collections.abc import Iterable
from typing import Any

from taktline.commands.allocate.report import REPORT as ALLOCATE
from taktline.commands.allocate.report import VERIFICATION_REPORT as VERIFY_ALLOCATION
from taktline.commands.check.report import REPORT as CHECK
from taktline.commands.compare.report import REPORT as COMPARE
from taktline.commands.convert.report import REPORT as CONVERT
from taktline.commands.diff.report import REPORT as DIFF
from taktline.commands.merge.report import REPORT as MERGE
from taktline.commands.price.report import REPORT as PRICE
from taktline.commands.solve.many.report import REPORT as SOLVE_MANY
from taktline.commands.solve.report import REPORT as SOLVE
from taktline.commands.sweep.report import REPORT as SWEEP
from taktline.commands.sweep.trade_off.report import REPORT as TRADE_OFF
from taktline.commands.verify.report import REPORT as VERIFY
from taktline.io.files import PathLike
from taktline.views.reports.report import Answer, Report

REPORTS: tuple[Report[Any], ...] = (
    ALLOCATE,
    CHECK,
    COMPARE,
    CONVERT,
    DIFF,
    MERGE,
    PRICE,
    SOLVE,
    SOLVE_MANY,
    SWEEP,
    TRADE_OFF,
    VERIFY,
    VERIFY_ALLOCATION,
)


def save(answer: Answer, path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Write an answer to a file. A failure leaves the old file whole.

    Args:
        answer: What `solve` or another command's function returned.
        path: The file, whose extension gives the format: .html, .svg, .xlsx, .csv or .json.
        inputs: Files that must not be written over, beside those that the answer was read from.
    """
    only_json = Report(type(answer).__name__, type(answer), lambda _: ())
    report = next((each for each in REPORTS if isinstance(answer, each.answer_type)), only_json)
    report.save(answer, path, inputs)
