"""Writing `-o` files after the answer is printed."""

from collections.abc import Iterable

from rulelang.findings import InputError
from taktline.cli.answering import DONE, UNREADABLE
from taktline.reports import Answer, save
from taktline.terminal.findings import print_findings
from taktline.terminal.screen import console


def save_outputs(answer: Answer, paths: Iterable[str] | None) -> int:
    """Returns an exit status. A failure goes to standard error, and the other files are written."""
    status = DONE
    for path in paths or ():
        try:
            save(answer, path)
        except InputError as fault:
            print_findings(console(stderr=True), fault.findings)
            status = UNREADABLE
    return status
