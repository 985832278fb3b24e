"""`taktline price`."""

from dataclasses import replace

from taktline.cli.answering import EXIT_STATUS
from taktline.cli.options import File, Json, Outputs, Running, StationReading


def command(
    file: File,
    reading: StationReading,
    running: Running,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """What each rule costs: the line without it. The time limit is for all rules together."""
    from taktline.cli.delivery import Delivery
    from taktline.cli.progress import ProgressLine
    from taktline.commands.price.pricing import PriceProgress, price
    from taktline.commands.price.report import REPORT
    from taktline.commands.price.terminal import print_pricing
    from taktline.io.loading import input_files

    problem = reading.load(file)
    delivery = Delivery(REPORT, output, input_files(problem))
    with ProgressLine() as line:

        def show(progress: PriceProgress) -> None:
            count = f"{progress.settled:,} of {progress.statements:,} rules priced"
            line(replace(progress, objective=f"{count}; {progress.objective}"))

        answer = price(problem, progress=show, **vars(running))
    return delivery.finish(answer, print_pricing, json) or EXIT_STATUS[answer.status]
