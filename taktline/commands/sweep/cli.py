"""`taktline sweep`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from taktline.cli.answering import EXIT_STATUS
from taktline.cli.options import File, Json, Method, Outputs, Reading, Running


def command(
    file: File,
    demand: Annotated[str, Option(metavar="A..B", help="The quantities, such as 100..800.")],
    reading: Reading,
    running: Running,
    step: Annotated[int, Option(metavar="N", help="Take every Nth quantity.")] = 1,
    working_time: Annotated[
        str | None, Option(metavar="T", help='Such as "540 min". Default: that of the file.')
    ] = None,
    overtime: Annotated[str | None, Option(metavar="T", help="Added to the working time.")] = None,
    min_efficiency: Annotated[
        float | None, Option(metavar="P", help="Show only quantities with P percent or more.")
    ] = None,
    method: Method = "auto",
    json: Json = False,
    output: Outputs = None,
) -> int:
    """The fewest operators for each quantity. The time limit is for the whole range."""
    from rulelang.findings import refusal
    from taktline.cli.delivery import Delivery
    from taktline.cli.progress import ProgressLine
    from taktline.commands.sweep.report import REPORT
    from taktline.commands.sweep.sweeping import checked_quantities, pace_rules, sweep
    from taktline.commands.sweep.terminal import print_sweep
    from taktline.io.loading import input_files

    if reading.cycle is not None or reading.minimize is not None:
        message = "A sweep finds the fewest operators, at the cycle that each quantity gives."
        raise refusal("bad-value", message, "Leave out --cycle and --minimize.")
    quantities = checked_quantities(demand, step)
    # While the file is read, since a table has no demand and `when needed` asks for one.
    rules = [*(reading.rule or ()), *pace_rules(quantities[0], working_time, overtime)]
    problem = replace(reading, rule=rules).load(file)
    delivery = Delivery(REPORT, output, input_files(problem))
    with ProgressLine() as progress:
        answer = sweep(
            problem,
            quantities,
            min_efficiency=min_efficiency,
            method=method,
            progress=progress,
            **vars(running),
        )
    return delivery.finish(answer, print_sweep, json) or EXIT_STATUS[answer.status]
