"""Handing an answer over: first its files, which must not depend on the screen, then the screen."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from rich.console import Console

from rulelang.findings import Finding, InputError
from taktline.cli.answering import DONE, INTERNAL_FAULT, UNREADABLE, print_json
from taktline.engine.internal_faults import crash, has_crashed
from taktline.views.reports import Answer, save
from taktline.views.terminal.findings import print_findings
from taktline.views.terminal.screen import console, plain

SomeAnswer = TypeVar("SomeAnswer", bound=Answer)


class Delivery:
    """The files of one answer. One that fails costs neither the others nor the answer."""

    def __init__(self) -> None:
        self.written: list[str] = []
        self._faults: list[Finding] = []

    def write(self, writer: Callable[[str], None], paths: Iterable[str] | None) -> None:
        for path in paths or ():
            try:
                writer(path)
                self.written.append(path)
            except InputError as fault:
                self._faults += fault.findings
            except Exception as fault:
                self._faults.append(crash(fault))

    def finish(
        self,
        answer: SomeAnswer,
        show: Callable[[Console, SomeAnswer], None],
        paths: Iterable[str] | None,
        as_json: bool,
    ) -> int:
        """Save the answer's reports and print it. Returns the exit status of a failure, or 0."""
        self.write(partial(save, answer), paths)
        if as_json:
            print_json(answer.to_dict())
        else:
            show(console(), answer)
        remarks = console(stderr=True)
        print_findings(remarks, self._faults)
        for path in self.written if remarks.is_terminal else ():
            remarks.print(plain(f"Wrote {path}."), soft_wrap=True)
        if has_crashed([*answer.findings, *self._faults]):
            return INTERNAL_FAULT
        return UNREADABLE if self._faults else DONE
