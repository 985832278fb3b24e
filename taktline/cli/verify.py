"""`taktline verify`."""

from typing import Annotated

from typer import Argument, Option

from taktline.cli.answering import VERDICT_STATUS, print_json
from taktline.cli.options import File, Json, Outputs, Reading, TimeLimit

BalanceFile = Annotated[
    str, Argument(metavar="BALANCE", help="Taktline's JSON, or a table of task and station.")
]
BalanceSheet = Annotated[
    str | None, Option(metavar="NAME", help="The sheet that holds the balance.", show_default=False)
]


def command(
    file: File,
    balance: BalanceFile,
    reading: Reading,
    balance_sheet: BalanceSheet = None,
    time_limit: TimeLimit = 10,
    json: Json = False,
    output: Outputs = None,
) -> int:
    """Judge a balance against the rules: every broken rule, and the line's figures."""
    from taktline.cli.saving import save_outputs
    from taktline.loading import input_files
    from taktline.reports import require_outputs
    from taktline.terminal.screen import console
    from taktline.terminal.verify import print_verification
    from taktline.verifying import verify

    problem = reading.load(file)
    require_outputs(output, "verify", [*input_files(problem), balance])
    verification = verify(
        problem,
        balance,
        time_limit=time_limit,
        balance_sheet=balance_sheet,
        encoding=reading.encoding,
    )
    if json:
        print_json(verification.to_dict())
    else:
        print_verification(console(), verification)
    return save_outputs(verification, output) or VERDICT_STATUS[verification.valid]
