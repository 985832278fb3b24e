"""`taktline template`."""

from typing import Annotated

from typer import Option

from taktline.cli.answering import DONE, print_json
from taktline.cli.options import Json

Target = Annotated[str, Option("-o", "--output", metavar="OUT", help="The new .xlsx file.")]


def command(output: Target = "tasks.xlsx", json: Json = False) -> int:
    """Write a blank workbook, with a worked example, for workers to fill in."""
    from taktline.commands.template.templating import template
    from taktline.views.terminal.screen import console, plain

    written = template(output)
    if json:
        print_json(written.to_dict())
    else:
        line = f"Wrote {written.file}. Fill in its sheet Tasks; the sheet Example shows how."
        console().print(plain(line), soft_wrap=True)
    return DONE
