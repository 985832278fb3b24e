"""`taktline merge`."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from taktline.cli.answering import VERDICT_STATUS
from taktline.cli.options import Json, Outputs, Reading, Same, TimeLimit

Files = Annotated[
    list[str] | None,
    Argument(metavar="FILE...", help="2 to 9 tables or rule files of one product."),
]
Keep = Annotated[
    str | None,
    Option(metavar="WAY", help="Whose rules to keep: all (the default), majority, any or common."),
]
Answers = Annotated[
    str | None, Option(metavar="FILE", help="The workbook, with its Answer column filled in.")
]


def command(
    reading: Reading,
    files: Files = None,
    keep: Keep = None,
    same: Same = None,
    answers: Answers = None,
    time_limit: TimeLimit = 10,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Make one table of several workers' tables, and list what they dispute."""
    from taktline.cli.delivery import Delivery
    from taktline.commands.merge.merging import Request
    from taktline.commands.merge.replies import read_replies
    from taktline.commands.merge.report import REPORT
    from taktline.commands.merge.terminal import print_merge

    options = reading.arguments() | {"keep": keep, "same": same or ()}
    request = Request(files or (), read_replies(answers, reading.encoding), options)
    REPORT.require(output, request.inputs)
    answer = request.merged(time_limit, None)
    delivery = Delivery(REPORT, output if answer.ok else None, request.inputs)
    show = partial(print_merge, written=delivery.written)
    return delivery.finish(answer, show, json) or VERDICT_STATUS[answer.ok]
