"""What `sweep` returns."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from rulelang.balance import Balance
from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.engine.result import Status
from taktline.io.json_documents import json_document


@dataclass(frozen=True, slots=True, kw_only=True)
class SweepRow:
    """One quantity. Times are in the problem's unit; figures are none without a balance."""

    demand: int
    status: Status
    """`optimal` means that no balance has fewer operators."""
    cycle_limit: float
    operators: int | None = None
    bound: int | None = None
    """No balance has fewer operators than this."""
    stations: int | None = None
    idle_per_operator: float | None = None
    """In the whole working time."""
    efficiency_at_limit: float | None = None
    cycle: float | None = None
    """That of the balance found, as are `takt` and `output_per_hour`. It need not be the least."""
    takt: float | None = None
    output_per_hour: float | None = None
    balance: Balance | None = field(default=None, repr=False)

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def to_dict(self) -> dict[str, Any]:
        return {
            "demand": self.demand,
            "operators": self.operators,
            "efficiency_at_limit": self.efficiency_at_limit,
            "proved": self.proved,
            "status": self.status,
            "bound": self.bound,
            "stations": self.stations,
            "cycle_limit": self.cycle_limit,
            "idle_per_operator": self.idle_per_operator,
            "cycle": self.cycle,
            "takt": self.takt,
            "output_per_hour": self.output_per_hour,
        }


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The fewest operators for each quantity of a range."""

    status: Status
    """Of the whole range: `optimal` if each quantity is proved, `infeasible` if none can be met."""
    method: str
    demand: range
    """The quantities that were asked for."""
    working_time: float
    """Of one operator, overtime included, in the problem's unit."""
    min_efficiency: float | None = None
    """In percent."""
    rows: tuple[SweepRow, ...] = field(repr=False)
    """By rising demand. With `min_efficiency`, only those whose balance reaches it."""
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, repr=False)
    problem: Problem = field(repr=False)

    @property
    def planned_efficiency(self) -> float | None:
        return None if self.problem.efficiency is None else float(self.problem.efficiency)

    @property
    def best(self) -> SweepRow | None:
        """The most efficient quantity; of equals, the largest."""
        staffed = (row for row in self.rows if row.efficiency_at_limit is not None)
        return max(staffed, key=lambda row: (row.efficiency_at_limit, row.demand), default=None)

    @property
    def runs(self) -> list[tuple[SweepRow, ...]]:
        """The rows, grouped where neighbouring quantities have the same staffing and status."""

        def run_of(numbered: tuple[int, SweepRow]) -> tuple[object, ...]:
            index, row = numbered
            return self.demand.index(row.demand) - index, row.operators, row.status

        return [tuple(row for _, row in run) for _, run in groupby(enumerate(self.rows), run_of)]

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline sweep --json`."""
        best = self.best
        fields = {
            "status": self.status,
            "method": self.method,
            "unit": self.problem.unit,
            "working_time": self.working_time,
            "planned_efficiency": self.planned_efficiency,
            "min_efficiency": self.min_efficiency,
            "best_demand": best.demand if best else None,
            "rows": [row.to_dict() for row in self.rows],
        }
        return json_document(fields, self.findings, self.problem.input_notes)
