"""A comparison of two inputs on the terminal."""

from rich.console import Console

from taktline.commands.diff.diffing import Difference
from taktline.views.terminal.findings import print_findings, print_notes
from taktline.views.terminal.screen import plain
from taktline.views.text import counted


def print_difference(screen: Console, difference: Difference) -> None:
    for problem in (difference.problem, difference.other):
        print_notes(screen, problem.input_notes)
    print_findings(screen, difference.findings)
    both = f"{difference.problem.syntax.file} and {difference.other.syntax.file}"
    points = counted(sum(f.severity == "error" for f in difference.findings), "point")
    verdicts = {
        True: plain(f"{both} mean the same.", "bold green"),
        False: plain(f"{both} disagree on {points}.", "bold red"),
        None: plain(f"{both}: no difference was found in the time.", "bold yellow"),
    }
    if any(finding.code == "description-differs" for finding in difference.findings):
        verdicts[True] = plain(f"{both} agree in all but their descriptions.", "bold yellow")
    screen.print(verdicts[difference.equal], soft_wrap=True)
