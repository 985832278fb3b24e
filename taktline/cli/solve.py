"""`taktline solve`."""

from taktline.cli.answering import EXIT_STATUS, print_json
from taktline.cli.options import File, Json, Method, Outputs, Reading, Running


def command(
    file: File,
    reading: Reading,
    running: Running,
    method: Method = "auto",
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Balance the line: the fewest operators, or the shortest cycle."""
    from taktline.solving import solve
    from taktline.terminal.balance import print_result
    from taktline.terminal.progress import ProgressLine
    from taktline.terminal.screen import console

    problem = reading.load(file)
    with ProgressLine() as progress:
        result = solve(problem, method=method, progress=progress, **vars(running))
    if json:
        print_json(result.to_dict())
    else:
        print_result(console(), result)
    return EXIT_STATUS[result.status]
