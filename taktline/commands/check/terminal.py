"""A check on the terminal: its findings, and what they come to."""

from collections.abc import Iterable

from rich.console import Console

from rulelang.findings import in_words
from taktline.commands.check.checking import CheckReport
from taktline.commands.check.report import EXISTENCE
from taktline.views.terminal.findings import print_findings, print_notes
from taktline.views.terminal.screen import plain
from taktline.views.text import counted
from taktline.views.verdicts import tally

_FIXABLE = ("redundant-rule", "useless-alternative", "redundant-after-fix")


def print_check(screen: Console, report: CheckReport, fixed: Iterable[str] = ()) -> None:
    """`fixed` are the files that `--fix` wrote."""
    problem = report.problem
    print_notes(screen, problem.input_notes)
    print_findings(screen, report.findings)
    style = "bold red" if not report.ok else "bold green" if report.complete else "bold yellow"
    title = f"{problem.name or problem.syntax.file} ({counted(len(problem.tasks), 'task')})"
    summary = f"{title}: {tally(report.findings) or 'no findings'}. {EXISTENCE[report.feasible]}"
    screen.print(plain(summary, style), soft_wrap=True)
    fixable = sum(finding.code in _FIXABLE for finding in report.findings)
    parts = counted(fixable, "redundant part")
    if files := in_words(fixed):
        screen.print(plain(f"Wrote {files}, with {parts} removed."), soft_wrap=True)
    elif fixable:
        screen.print(f"`--fix -o OUT` writes a copy without the {parts}.", soft_wrap=True)
