"""`taktline check`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from rulelang.findings import Finding, InputError, refusal
from taktline.cli.answering import VERDICT_STATUS
from taktline.cli.options import File, Json, Outputs, Reading, TimeLimit

if TYPE_CHECKING:
    from rulelang.problem import Problem

Fix = Annotated[bool, Option("--fix", help="Write the rules to OUT without their redundant parts.")]
_REPORTS = (".html", ".svg", ".json")


def command(
    file: File,
    reading: Reading,
    time_limit: TimeLimit = 10,
    fix: Fix = False,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Find what is wrong, contradictory or redundant in the rules.

    For a table, -o OUT.xlsx writes a copy with the faulty cells marked.
    """
    from taktline.cli.delivery import Delivery
    from taktline.commands.check.checking import check
    from taktline.commands.check.fixing import require_fixable
    from taktline.commands.check.report import REPORT
    from taktline.commands.check.terminal import print_check
    from taktline.io.loading import input_files

    fixed = [path for path in output or () if fix and Path(path).suffix.lower() not in _REPORTS]
    others = [path for path in output or () if path not in fixed]
    if fix and not fixed:
        hint = "Add `-o fixed.rules`. The file itself is never changed."
        raise refusal("bad-value", "`--fix` needs a file to write.", hint)
    workbooks = [path for path in others if Path(path).suffix.lower() == ".xlsx"]
    problem = _load(file, reading, workbooks)
    inputs = input_files(problem)
    is_table = any(t.source.location.cell and t.source.location.file == file for t in problem.tasks)
    marked = workbooks if is_table else []
    REPORT.require(marked, inputs)
    delivery = Delivery(REPORT, [path for path in others if path not in marked], inputs)
    for path in fixed:
        require_fixable(path, inputs)

    report = check(problem, time_limit=time_limit)
    delivery.write(report.write_fixed, fixed)
    show = partial(print_check, fixed=list(delivery.written))
    delivery.write(lambda out: _write_marked(file, reading, report.findings, out, inputs), marked)
    return delivery.finish(report, show, json) or VERDICT_STATUS[report.ok]


def _load(file: str, reading: Reading, workbooks: list[str]) -> "Problem":
    """A table with cells that cannot be read still gets its marked copy."""
    try:
        return reading.load(file)
    except InputError as fault:
        places = [place for finding in fault.findings for place in finding.locations]
        if any(place.cell and place.file == file for place in places):
            inputs = [*(place.file for place in places), *reading.files()]
            try:
                for path in workbooks:
                    _write_marked(file, reading, fault.findings, path, inputs)
            except InputError as also:
                raise InputError(dict.fromkeys([*fault.findings, *also.findings])) from None
        raise


def _write_marked(
    file: str, reading: Reading, findings: tuple[Finding, ...], path: str, inputs: list[str]
) -> None:
    from taktline.commands.check.marking import write_marked

    write_marked(file, findings, path, inputs, reading.encoding)
