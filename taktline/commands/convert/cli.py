"""`taktline convert`."""

from typing import Annotated

from typer import Option

from taktline.cli.answering import DONE, print_json
from taktline.cli.options import File, Json, Reading

Targets = Annotated[
    list[str] | None,
    Option(
        "-o",
        "--output",
        metavar="OUT",
        help="A .rules, .csv, .xlsx, .alb, .dot, .lp or .mps file. Repeatable.",
    ),
]


def command(file: File, reading: Reading, output: Targets = None, json: Json = False) -> int:
    """Write the line in another format. It refuses rather than drop a rule."""
    from taktline.commands.convert.converting import convert
    from taktline.views.terminal.findings import print_findings, print_notes
    from taktline.views.terminal.screen import console, plain
    from taktline.views.text import counted

    conversion = convert(reading.load(file), output or ())
    if json:
        print_json(conversion.to_dict())
        return DONE
    screen, problem = console(), conversion.problem
    print_notes(screen, problem.input_notes)
    print_findings(screen, problem.findings)
    wrote = [f"Wrote {path}: {counted(len(problem.tasks), 'task')}." for path in conversion.outputs]
    for line in (*wrote, *conversion.notes):
        screen.print(plain(line), soft_wrap=True)
    return DONE
