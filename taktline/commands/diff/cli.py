"""`taktline diff`."""

from typing import Annotated

from typer import Argument

from taktline.cli.answering import VERDICT_STATUS
from taktline.cli.options import File, Json, Outputs, Reading, Same, TimeLimit, each_or_all_faults

Other = Annotated[str, Argument(metavar="OTHER", help="The file to compare it with.")]


def command(
    file: File,
    other: Other,
    reading: Reading,
    same: Same = None,
    time_limit: TimeLimit = 10,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Show where two tables or rule files disagree in meaning. Options apply to both."""
    from taktline.cli.delivery import Delivery
    from taktline.commands.diff.diffing import diff
    from taktline.commands.diff.report import REPORT
    from taktline.commands.diff.terminal import print_difference
    from taktline.io.loading import input_files

    problems = each_or_all_faults(reading.load, (file, other))
    delivery = Delivery(REPORT, output, [name for each in problems for name in input_files(each)])
    difference = diff(problems[0], problems[1], time_limit=time_limit, same=same or ())
    return delivery.finish(difference, print_difference, json) or VERDICT_STATUS[difference.equal]
