"""`taktline merge`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from taktline.cli.answering import VERDICT_STATUS
from taktline.cli.options import Json, Outputs, Reading, Same, TimeLimit

if TYPE_CHECKING:
    from rulelang.problem import Problem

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
_FOR_THE_RESULT = (
    *("cycle", "demand", "efficiency", "layout", "today", "skills", "grades", "absent"),
    *("stations", "operators", "minimize", "rules"),
)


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
    from taktline.io.loading import input_files, load
    from taktline.io.overrides import Overrides

    # Settings and rules are for the result: they use its ids, and are no table's vote.
    arguments = reading.arguments()
    overrides = Overrides(**{name: arguments.pop(name) for name in _FOR_THE_RESULT})

    def read(file: str, in_order: bool) -> "Problem":
        arguments["in_order"] = in_order
        return load(file, **arguments)

    replies = read_replies(answers, reading.encoding)
    request = Request(files or (), keep, same or (), replies, reading.in_order, read)
    inputs = [file for problem in request.problems for file in input_files(problem)]
    inputs += filter(None, [reading.today])
    REPORT.require(output, [*inputs, *filter(None, [answers])])
    answer = request.merged(overrides, time_limit, None)
    delivery = Delivery(REPORT, output if answer.ok else None, inputs)
    return delivery.finish(answer, print_merge, json) or VERDICT_STATUS[answer.ok]
