"""Handing an answer over: first its files, which must not depend on the screen, then the screen."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Generic, Protocol, TypeVar

from rich.console import Console

from rulelang.findings import Finding, InputError
from taktline.cli.answering import DONE, INTERNAL_FAULT, UNREADABLE, print_json
from taktline.engine.internal_faults import crash, has_crashed
from taktline.io.files import PathLike
from taktline.views.reports.report import Answer, Report
from taktline.views.terminal.findings import print_findings
from taktline.views.terminal.screen import console, plain


class _HasFindings(Answer, Protocol):
    """An answer whose findings may tell of a fault in Taktline."""

    @property
    def findings(self) -> tuple[Finding, ...]: ...


SomeAnswer = TypeVar("SomeAnswer", bound=_HasFindings)


class Delivery(Generic[SomeAnswer]):
    """The files of one answer. One that fails costs neither the others nor the answer."""

    def __init__(
        self, report: Report[SomeAnswer], paths: list[str] | None, inputs: Iterable[PathLike]
    ) -> None:
        """Make it before the work: it refuses the paths that could not be written afterwards."""
        report.require(paths, inputs)
        self._report, self._paths = report, paths or []
        self._faults: list[Finding] = []
        self.written: list[str] = []

    def write(self, writer: Callable[[str], None], paths: Iterable[str]) -> None:
        for path in paths:
            try:
                writer(path)
                self.written.append(path)
            except InputError as fault:
                self._faults += fault.findings
            except Exception as fault:
                self._faults.append(crash(fault))

    def finish(
        self, answer: SomeAnswer, show: Callable[[Console, SomeAnswer], None], as_json: bool
    ) -> int:
        """Save the answer's reports and print it. Returns the exit status of a failure, or 0."""
        self.write(partial(self._report.save, answer), self._paths)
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
