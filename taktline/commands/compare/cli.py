"""`taktline compare`."""

from typing import Annotated

from typer import Option

from taktline.cli.answering import ANSWER_IS_NO, DONE, UNREADABLE, UNSOLVED
from taktline.cli.options import File, Gap, Json, Outputs, Running, StationReading

Methods = Annotated[
    list[str] | None,
    Option("--method", metavar="M,N", help="Only these methods. Repeatable. Default: all."),
]


def command(
    file: File,
    reading: StationReading,
    running: Running,
    gap: Gap = "0",
    method: Methods = None,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Run the methods one after the other, each with the whole time limit, and compare them."""
    from taktline.cli.delivery import Delivery
    from taktline.cli.progress import ProgressLine
    from taktline.commands.compare.comparing import compare
    from taktline.commands.compare.report import REPORT
    from taktline.commands.compare.terminal import print_comparison
    from taktline.io.loading import input_files

    problem = reading.load(file)
    delivery = Delivery(REPORT, output, input_files(problem))
    with ProgressLine() as progress:
        comparison = compare(
            problem, methods=method or None, gap=gap, progress=progress.of_method, **vars(running)
        )
    if failure := delivery.finish(comparison, print_comparison, json):
        return failure
    if comparison.best:
        return DONE
    if any(result.status == "infeasible" for result in comparison.results):
        return ANSWER_IS_NO
    return UNREADABLE if all(row.refusals for row in comparison.rows) else UNSOLVED
