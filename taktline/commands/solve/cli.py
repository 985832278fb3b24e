"""`taktline solve`."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from taktline.cli.answering import DONE, EXIT_STATUS, UNREADABLE
from taktline.cli.options import Json, Method, Outputs, Reading, Running

if TYPE_CHECKING:
    from taktline.commands.solve.many_results import Season
    from taktline.engine.result import Result

# Of several files, the one that most needs attention gives the exit status.
_WORST_FIRST = {"error": UNREADABLE} | {s: EXIT_STATUS[s] for s in ("infeasible", "unknown")}


def command(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="Rule files, tables or benchmark files.")
    ],
    reading: Reading,
    running: Running,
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
    from taktline.cli.saving import Delivery
    from taktline.commands.solve.many_terminal import print_season
    from taktline.views.reports import require_outputs
    from taktline.views.terminal.balance import print_result

    require_outputs(output, "solve", files)
    if len(files) > 1:
        season = _solve_many(files, reading, running, method, scheduler)
        statuses = {model.status for model in season.results}
        status = next((code for name, code in _WORST_FIRST.items() if name in statuses), DONE)
        return Delivery().finish(season, print_season, output, json) or status
    result = _solve_one(files[0], reading, running, method, scheduler, output)
    return Delivery().finish(result, print_result, output, json) or EXIT_STATUS[result.status]


def _solve_one(
    file: str,
    reading: Reading,
    running: Running,
    method: str,
    scheduler: str | None,
    outputs: list[str] | None,
) -> "Result":
    from rulelang.findings import InputError
    from taktline.engine.solving import solve
    from taktline.io.loading import input_files
    from taktline.views.reports import require_outputs
    from taktline.views.terminal.progress import ProgressLine

    if scheduler is not None:
        (model,) = _solve_many([file], reading, running, method, scheduler).results
        if model.result is None:
            raise InputError(model.findings)
        return model.result
    problem = reading.load(file)
    require_outputs(outputs, "solve", input_files(problem))
    with ProgressLine() as progress:
        return solve(problem, method=method, progress=progress, **vars(running))


def _solve_many(
    files: list[str], reading: Reading, running: Running, method: str, scheduler: str | None
) -> "Season":
    from taktline.commands.solve.many_terminal import counting_models
    from taktline.commands.solve.solve_many import solve_many
    from taktline.engine.cluster import dask_executor
    from taktline.io.files import is_lock_file

    options = reading.arguments() | vars(running)
    cluster = nullcontext() if scheduler is None else dask_executor(scheduler)
    with cluster as executor, counting_models(sum(not is_lock_file(f) for f in files)) as count:
        return solve_many(files, executor, method=method, on_result=count, **options)
