"""`taktline verify`."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from taktline.cli.answering import VERDICT_STATUS
from taktline.cli.options import File, Json, Outputs, Reading, TimeLimit

BalanceFile = Annotated[
    str,
    Argument(
        metavar="BALANCE", help="Taktline's JSON, or a table of task and station or operator."
    ),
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
    from taktline.commands.allocate.figures import AllocationVerification
    from taktline.commands.allocate.report import VERIFICATION_REPORT
    from taktline.commands.allocate.terminal import print_allocation
    from taktline.commands.verify.report import REPORT
    from taktline.commands.verify.terminal import print_verification
    from taktline.commands.verify.verifying import loaded_for, verify
    from taktline.io.loading import input_files

    problem = loaded_for(balance, partial(reading.load, file), balance_sheet, reading.encoding)
    inputs = [*input_files(problem), balance]
    delivery = Delivery(REPORT, output, inputs)
    verification = verify(
        problem,
        balance,
        time_limit=time_limit,
        balance_sheet=balance_sheet,
        encoding=reading.encoding,
    )
    if isinstance(verification, AllocationVerification):
        bundles = Delivery(VERIFICATION_REPORT, output, inputs)
        failure = bundles.finish(verification, print_allocation, json)
    else:
        failure = delivery.finish(verification, print_verification, json)
    return failure or VERDICT_STATUS[verification.valid]
