"""`diff`: where two inputs disagree in meaning."""

from dataclasses import dataclass, field
from typing import Any

from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.result import JSON_FORMAT


@dataclass(frozen=True, kw_only=True)
class Difference:
    equal: bool | None
    """None where no difference was found, but the time limit left a question open."""
    findings: tuple[Finding, ...]
    """One for each disagreement, with its example in the message."""
    problem: Problem = field(repr=False)
    other: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline diff --json`."""
        return {
            "format": JSON_FORMAT,
            "equal": self.equal,
            "files": [self.problem.syntax.file, self.other.syntax.file],
            "findings": [finding.to_dict() for finding in self.findings],
        }
