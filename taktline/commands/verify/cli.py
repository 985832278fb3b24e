"""`taktline verify`."""

from typing import Annotated

from typer import Argument, Option

from taktline.cli.answering import VERDICT_STATUS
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
    from taktline.cli.delivery import Delivery
    from taktline.commands.verify.report import REPORT
    from taktline.commands.verify.terminal import print_verification
    from taktline.commands.verify.verifying import verify
    from taktline.io.loading import input_files

    problem = reading.load(file)
    delivery = Delivery(REPORT, output, [*input_files(problem), balance])
    verification = verify(
        problem,
        balance,
        time_limit=time_limit,
        balance_sheet=balance_sheet,
        encoding=reading.encoding,
    )
    return (
        delivery.finish(verification, print_verification, json)
        or VERDICT_STATUS[verification.valid]
    )
