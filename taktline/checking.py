"""What `check` returns."""

from dataclasses import dataclass, field
from typing import Any

from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.result import JSON_FORMAT


@dataclass(frozen=True, kw_only=True)
class CheckReport:
    findings: tuple[Finding, ...]
    """Errors first, then warnings, then notes; each group in reading order."""
    feasible: bool | None
    """Whether a valid balance exists; none where the time limit left that open."""
    complete: bool
    """Whether every question was settled. If not, an `open-question` finding says which."""
    seconds: float = field(default=0.0, compare=False)
    problem: Problem = field(repr=False)

    @property
    def ok(self) -> bool:
        """No finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline check --json`."""
        document: dict[str, Any] = {
            "format": JSON_FORMAT,
            "feasible": self.feasible,
            "complete": self.complete,
            "findings": [finding.to_dict() for finding in self.findings],
        }
        if self.problem.input_notes:
            document["input_notes"] = list(self.problem.input_notes)
        return document
