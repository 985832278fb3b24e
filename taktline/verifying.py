"""`verify`: judge a balance that anyone made."""

from dataclasses import dataclass, field
from typing import Any

from rulelang.balance import Balance
from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.line_figures import LineFigures
from taktline.result import JSON_FORMAT


@dataclass(frozen=True, kw_only=True)
class Verification(LineFigures):
    """The figures are those of the balance as given, valid or not."""

    valid: bool | None
    """None where the time limit ended the search for an order inside the stations."""
    findings: tuple[Finding, ...] = field(repr=False)
    """An error for each broken rule."""
    problem: Problem = field(repr=False)
    balance: Balance = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline verify --json`."""
        return {
            "format": JSON_FORMAT,
            "valid": self.valid,
            **super().to_dict(),
            "findings": [finding.to_dict() for finding in self.findings],
        }
