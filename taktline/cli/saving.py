"""Writing `-o` files after the answer is printed."""

from collections.abc import Callable, Iterable
from functools import partial

from rulelang.findings import InputError
from taktline.cli.answering import DONE, UNREADABLE
from taktline.reports import Answer, save
from taktline.terminal.findings import print_findings
from taktline.terminal.screen import console, plain


def save_outputs(answer: Answer, paths: Iterable[str] | None) -> int:
    """Returns an exit status."""
    paths = list(paths or ())
    failed = unwritten(partial(save, answer), paths)
    confirm(path for path in paths if path not in failed)
    return UNREADABLE if failed else DONE


def confirm(written: Iterable[str]) -> None:
    """Like progress, this is for a person at a terminal."""
    screen = console(stderr=True)
    for path in written if screen.is_terminal else ():
        screen.print(plain(f"Wrote {path}."), soft_wrap=True)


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
