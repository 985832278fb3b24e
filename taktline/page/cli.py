"""`taktline open`."""

from typing import Annotated

from typer import Argument, Option

from taktline.cli.answering import DONE


def command(
    file: Annotated[
        str | None, Argument(metavar="[FILE]", help="A rule file, a table or a benchmark file.")
    ] = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="The port. Default: any free one.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> int:
    """Work on a line in the browser: drop a table, write rules, solve, and drag tasks."""
    from taktline.page.starting import serve

    serve(file, port, opens_browser=not no_browser)
    return DONE
