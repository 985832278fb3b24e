"""What `sweep` returns for a range of moves or of operators."""

from dataclasses import dataclass, field
from typing import Any, Literal

from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.engine.result import Result, Status
from taktline.io.json_documents import json_document
from taktline.views.line_figures import TodaysLine

Limited = Literal["moves", "operators"]


@dataclass(frozen=True, slots=True, kw_only=True)
class TradeOffRow:
    """The best line within one limit. Of `moves` and `operators`, the one swept is that limit."""

    moves: int | None
    operators: int | None
    used: int | None
    """How much of the limit the line takes."""
    result: Result = field(repr=False)

    @property
    def status(self) -> Status:
        return self.result.status

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def cycle(self) -> float | None:
        return self.result.cycle

    @property
    def output_per_hour(self) -> float | None:
        return self.result.output_per_hour

    def to_dict(self) -> dict[str, Any]:
        """With the keys of `solve`, so that `verify` and `today` read a row."""
        line = self.result.to_dict()
        for key in ("format", "method", "unit", "findings", "input_notes", "today"):
            line.pop(key, None)
        limits = {"moves": self.moves, "operators": self.operators}
        return limits | {"used": self.used, "proved": self.proved} | line | limits


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """The best line for each limit of a range."""

    limited: Limited
    status: Status
    """Of the whole range: `optimal` if each row is proved, `infeasible` if none has a line."""
    method: str
    limits: range
    rows: tuple[TradeOffRow, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    seconds: float = field(compare=False)
    interrupted: bool = field(repr=False)
    problem: Problem = field(repr=False)

    @property
    def today(self) -> TodaysLine | None:
        return self.rows[0].result.today

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline sweep --json`."""
        fields = {
            "status": self.status,
            "method": self.method,
            "unit": self.problem.unit,
            "limited": self.limited,
            "rows": [row.to_dict() for row in self.rows],
            "today": self.today and self.today.to_dict(),
        }
        return json_document(fields, self.findings, self.problem.input_notes)
