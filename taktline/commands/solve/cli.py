"""`taktline solve`."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rulelang.findings import InputError
from taktline.cli.answering import DONE, EXIT_STATUS, UNREADABLE
from taktline.cli.options import Gap, Json, Method, Outputs, Running, StationReading

if TYPE_CHECKING:
    from taktline.commands.solve.many.answer import ManyResults

# Of several files, the one that most needs attention gives the exit status.
_WORST_FIRST = {"error": UNREADABLE} | {s: EXIT_STATUS[s] for s in ("infeasible", "unknown")}


def command(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Rule files, tables or benchmark files.")
    ],
    reading: StationReading,
    running: Running,
    gap: Gap = "0",
    method: Method = "auto",
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Balance the files on this Dask cluster.")
    ] = None,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Balance the line: the fewest operators, or the shortest cycle.

    Several files are balanced each by itself, with the time limit for each, and set side by side.
    """
    from taktline.cli.delivery import Delivery
    from taktline.commands.solve.report import REPORT
    from taktline.commands.solve.terminal import print_result

    if len(files) > 1:
        from taktline.commands.solve.many import report, terminal

        side_by_side = Delivery(report.REPORT, output, [*files, *reading.files()])
        many = _solve_many(files, reading, running, gap, method, scheduler)
        statuses = {each.status for each in many.results}
        status = next((code for name, code in _WORST_FIRST.items() if name in statuses), DONE)
        return side_by_side.finish(many, terminal.print_many, json) or status
    delivery = Delivery(REPORT, output, [*files, *reading.files()])
    if scheduler is None:
        from taktline.cli.progress import ProgressLine
        from taktline.engine.solving import solve
        from taktline.io.loading import input_files

        problem = reading.load(files[0])
        REPORT.require(output, input_files(problem))
        with ProgressLine() as progress:
            result = solve(problem, method=method, gap=gap, progress=progress, **vars(running))
    else:
        (only,) = _solve_many(files, reading, running, gap, method, scheduler).results
        if only.result is None:
            raise InputError(only.findings)
        result = only.result
    return delivery.finish(result, print_result, json) or EXIT_STATUS[result.status]


def _solve_many(
    files: list[str],
    reading: StationReading,
    running: Running,
    gap: str,
    method: str,
    scheduler: str | None,
) -> "ManyResults":
    from taktline.commands.solve.many.solving import solve_many
    from taktline.commands.solve.many.terminal import counting_files
    from taktline.engine.cluster import dask_executor
    from taktline.io.files import is_lock_file

    options = reading.arguments() | vars(running)
    cluster = nullcontext() if scheduler is None else dask_executor(scheduler)
    with cluster as executor, counting_files(sum(not is_lock_file(f) for f in files)) as count:
        return solve_many(files, executor, method=method, gap=gap, on_result=count, **options)
