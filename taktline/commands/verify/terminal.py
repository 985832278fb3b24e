"""A judged balance on the terminal: what it breaks, its stations and its figures."""

from rich.console import Console

from taktline.commands.verify.verifying import Verification
from taktline.views.terminal.balance import print_line
from taktline.views.terminal.findings import print_findings, print_notes
from taktline.views.terminal.screen import plain
from taktline.views.text import counted


def print_verification(screen: Console, verification: Verification) -> None:
    problem = verification.problem
    print_notes(screen, verification.input_notes)
    print_findings(screen, verification.findings)
    screen.print(plain(problem.name or problem.syntax.file, "bold"), soft_wrap=True)
    print_line(screen, problem, verification)
    errors = counted(sum(f.severity == "error" for f in verification.findings), "error")
    verdicts = {
        True: plain("Valid: the balance meets every rule.", "bold green"),
        False: plain(f"Not valid: {errors}, listed above.", "bold red"),
        None: plain(f"Not settled: {errors} in the best order found in the time.", "bold yellow"),
    }
    screen.print(verdicts[verification.valid], soft_wrap=True)
