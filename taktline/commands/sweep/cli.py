"""`taktline sweep`."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Option

from taktline.cli.answering import EXIT_STATUS
from taktline.cli.options import File, Gap, Json, Method, Outputs, Running, StationReading


def _range(help_text: str) -> Any:
    return Option(metavar="A..B", help=help_text, show_default=False)


def command(
    file: File,
    *,
    demand: Annotated[str | None, _range("The quantities, such as 100..800.")] = None,
    moves: Annotated[str | None, _range("Or limits on the moves from --today: 0..10.")] = None,
    operators: Annotated[str | None, _range("Or limits on operators: 18..26.")] = None,
    reading: StationReading,
    running: Running,
    gap: Gap = "0",
    step: Annotated[int, Option(metavar="N", help="Take every Nth value.")] = 1,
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
    """The fewest operators for each quantity, or the best line for each limit.

    One of --demand, --moves and --operators is the range. The time limit is for all of it.
    """
    from taktline.cli.delivery import Delivery
    from taktline.cli.progress import ProgressLine
    from taktline.commands.sweep import report, terminal
    from taktline.commands.sweep.sweeping import Question, sweep
    from taktline.commands.sweep.trade_off.report import REPORT as TRADE_OFF
    from taktline.commands.sweep.trade_off.terminal import print_trade_off
    from taktline.io.loading import input_files

    asked = Question.of(
        demand=demand,
        moves=moves,
        operators=operators,
        step=step,
        working_time=working_time,
        overtime=overtime,
        min_efficiency=min_efficiency,
        minimize=reading.minimize,
        cycle=reading.cycle,
    )
    rules = [*(reading.rule or ()), *asked.rules]
    problem = replace(reading, rule=rules, **asked.settings).load(file)
    views: tuple[Any, Any] = (
        (report.REPORT, terminal.print_sweep)
        if asked.swept == "demand"
        else (TRADE_OFF, print_trade_off)
    )
    delivery = Delivery(views[0], output, input_files(problem))
    settings: dict[str, Any] = {asked.swept: asked.values, **vars(running)}
    with ProgressLine() as progress:
        answer = sweep(
            problem,
            min_efficiency=min_efficiency,
            method=method,
            gap=gap,
            progress=progress,
            **settings,
        )
    return delivery.finish(answer, views[1], json) or EXIT_STATUS[answer.status]
