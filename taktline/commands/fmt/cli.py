"""`taktline fmt`."""

from typing import Annotated

from typer import Argument, Option

from taktline.cli.answering import ANSWER_IS_NO, DONE, print_json
from taktline.cli.options import Json, each_or_all_faults

Files = Annotated[list[str], Argument(metavar="FILE...", help="Rule files, tidied in place.")]
Check = Annotated[bool, Option("--check", help="Only report: exit 1 if a file is untidy.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page, such as cp1254.")]


def command(
    files: Files, check: Check = False, encoding: Encoding = None, json: Json = False
) -> int:
    """Tidy rule files, keeping their comments and meaning."""
    from taktline.commands.fmt.formatting import fmt
    from taktline.io.json_documents import JSON_FORMAT
    from taktline.views.terminal.screen import console, plain

    # All are read before any is written, so a fault in one leaves them all as they were.
    answers = each_or_all_faults(lambda file: fmt(file, check=True, encoding=encoding), files)
    untidy = [answer.file for answer in answers if answer.changed]
    for file in () if check else untidy:
        fmt(file, encoding=encoding)

    if json:
        documents = [answer.to_dict() for answer in answers]
        print_json({"format": JSON_FORMAT, "results": documents} if files[1:] else documents[0])
    else:
        for answer in answers:
            state = ("would be tidied" if check else "tidied") if answer.changed else "already tidy"
            console().print(plain(f"{answer.file}: {state}."), soft_wrap=True)
    return ANSWER_IS_NO if check and untidy else DONE
