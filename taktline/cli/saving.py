"""Writing `-o` files after the answer is printed."""

from collections.abc import Callable, Iterable
from functools import partial

from rulelang.findings import InputError
from taktline.cli.answering import DONE, UNREADABLE
from taktline.reports import Answer, save
from taktline.terminal.findings import print_findings
from taktline.terminal.screen import console


def save_outputs(answer: Answer, paths: Iterable[str] | None) -> int:
    """Returns an exit status."""
    return UNREADABLE if unwritten(partial(save, answer), paths) else DONE


def unwritten(write: Callable[[str], None], paths: Iterable[str] | None) -> list[str]:
    """Write each file, and return those that failed. The reasons go to standard error."""
    failed = []
    for path in paths or ():
        try:
            write(path)
        except InputError as fault:
            print_findings(console(stderr=True), fault.findings)
            failed.append(path)
    return failed
