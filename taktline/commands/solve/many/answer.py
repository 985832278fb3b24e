"""What `solve_many` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from rulelang.findings import Finding
from rulelang.names import name_key
from taktline.engine.result import Result, Status
from taktline.io.json_documents import JSON_FORMAT, json_document


@dataclass(frozen=True)
class FileResult:
    """One of the files: its result, or the findings that say why it has none."""

    file: str
    status: Status | Literal["error"]
    """`error` where the file could not be read, was refused, or crashed its worker."""
    result: Result | None = field(default=None, repr=False)
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    """The result's own, where there is one."""

    def to_dict(self) -> dict[str, Any]:
        document = json_document({"file": self.file, "status": self.status}, self.findings)
        return document | (self.result.to_dict() if self.result else {})


@dataclass(frozen=True, kw_only=True)
class ManyResults:
    """What `solve_many` returns: a result for each file, and the machines that they need."""

    results: tuple[FileResult, ...]
    """In the order given."""
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, repr=False)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those of all the files."""
        return tuple(finding for entry in self.results for finding in entry.findings)

    @property
    def machines(self) -> dict[str, int]:
        """For each machine type, the most stations of any file that need one."""
        return _most(self._by_file(lambda result: result.machines))

    @property
    def machines_needed(self) -> dict[str, int]:
        """For each machine type, the most that any file needs: enough to run them in turn."""
        return _most(self.machines_by_file)

    @property
    def machines_by_file(self) -> dict[str, list[int]]:
        """For each machine type, in its first spelling, what each of `results` needs."""
        return self._by_file(lambda result: result.machines_needed)

    def _by_file(self, counted: Callable[[Result], dict[str, int]]) -> dict[str, list[int]]:
        spellings: dict[str, str] = {}
        counts: dict[str, list[int]] = {}
        for index, entry in enumerate(self.results):
            for kind, count in counted(entry.result).items() if entry.result else ():
                kind = spellings.setdefault(name_key(kind), kind)
                counts.setdefault(kind, [0] * len(self.results))[index] = count
        return dict(sorted(counts.items()))

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline solve --json` with several files."""
        return {
            "format": JSON_FORMAT,
            "results": [entry.to_dict() for entry in self.results],
            "machines": self.machines,
            "machines_needed": self.machines_needed,
        }


def _most(counts: dict[str, list[int]]) -> dict[str, int]:
    return {kind: max(needs) for kind, needs in counts.items()}
