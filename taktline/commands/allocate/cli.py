"""`taktline allocate`."""

from typing import Annotated

from typer import Option

from taktline.cli.answering import EXIT_STATUS
from taktline.cli.options import File, Gap, Json, Outputs, Reading, TimeLimit


def command(
    file: File,
    reading: Reading,
    time_limit: TimeLimit = 10,
    gap: Gap = "0",
    seed: Annotated[int, Option(metavar="N", help="Changes the search's random choices.")] = 0,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Staff a bundle line: who does what share of each operation."""
    from taktline.cli.delivery import Delivery
    from taktline.cli.progress import ProgressLine
    from taktline.commands.allocate.allocating import allocate
    from taktline.commands.allocate.report import REPORT
    from taktline.commands.allocate.terminal import print_allocation
    from taktline.io.loading import input_files

    problem = reading.load(file, needs_order=False)
    delivery = Delivery(REPORT, output, input_files(problem))
    with ProgressLine() as progress:
        result = allocate(problem, time_limit=time_limit, gap=gap, seed=seed, progress=progress)
    return delivery.finish(result, print_allocation, json) or EXIT_STATUS[result.status]
