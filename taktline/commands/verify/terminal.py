"""A judged balance on the terminal: what it breaks, its stations and its figures."""

from rich.console import Console

from taktline.commands.verify.report import view_of
from taktline.commands.verify.verifying import Verification
from taktline.views.terminal.balance import print_line
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain
from taktline.views.text import counted


def print_verification(screen: Console, verification: Verification) -> None:
    print_opening(screen, verification.problem, verification.findings, verification.input_notes)
    print_line(screen, view_of(verification))
    errors = counted(sum(f.severity == "error" for f in verification.findings), "error")
    verdicts = {
        True: plain("Valid: the balance meets every rule.", "bold green"),
        False: plain(f"Not valid: {errors}, listed above.", "bold red"),
        None: plain(f"Not settled: {errors} in the best order found in the time.", "bold yellow"),
    }
    screen.print(verdicts[verification.valid], soft_wrap=True)
