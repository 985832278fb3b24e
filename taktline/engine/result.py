"""What `solve` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from rulelang.balance import Balance
from rulelang.figures import in_user_terms
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.run.incumbent import Incumbent
from taktline.engine.lines_alone import LinesAlone, Unshared
from taktline.engine.stopping import Ending
from taktline.engine.straight_line import StraightLine, compared
from taktline.io.json_documents import json_document
from taktline.views.line_figures import LineFigures, line_figures

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, slots=True)
class ObjectiveResult:
    """An objective's value, and its bound among balances as good on the objectives before it."""

    name: str
    value: float | None
    bound: float
    proved: bool


@dataclass(frozen=True, kw_only=True)
class Result(LineFigures, Ending):
    """The best balance of a run, with what is proved about it."""

    status: Status
    method: str
    objectives: tuple[ObjectiveResult, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    fitness_history: tuple[float, ...] = field(default=(), repr=False)
    lines_alone: LinesAlone | None = field(default=None, repr=False)
    """With `parallel lines`: what they need without shared stations, and the saving."""
    straight_line: StraightLine | None = field(default=None, repr=False)
    """With `layout U`: what a straight line needs, and the saving."""
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, repr=False)
    problem: Problem = field(repr=False)
    balance: Balance | None = field(repr=False)

    @classmethod
    def of(
        cls,
        incumbent: Incumbent,
        method: str,
        findings: list[Finding],
        interrupted: bool = False,
        alone: Unshared | None = None,
        straight: Incumbent | None = None,
    ) -> "Result":
        problem = incumbent.problem
        best, goals = incumbent.snapshot()
        objectives = []
        earlier_are_proved = True
        for goal in [] if incumbent.is_infeasible else goals:
            earlier_are_proved &= goal.is_proved
            name = goal.objective
            value = None if goal.value is None else in_user_terms(problem, name, goal.value)
            bound = in_user_terms(problem, name, goal.bound)
            objectives.append(ObjectiveResult(name, value, bound, earlier_are_proved))
        status: Status
        if best is None:
            status = "infeasible" if incumbent.is_infeasible else "unknown"
        else:
            status = "optimal" if earlier_are_proved else "feasible"
        return cls(
            **vars(line_figures(problem, best)),
            status=status,
            method=method,
            objectives=tuple(objectives),
            findings=tuple(dict.fromkeys([*problem.findings, *findings])),
            fitness_history=tuple(incumbent.fitness_history),
            lines_alone=alone.against(best) if alone and best else None,
            straight_line=compared(straight, incumbent) if straight else None,
            seconds=incumbent.clock.elapsed,
            interrupted=interrupted,
            gap=float(incumbent.gap),
            last_improvement=max(incumbent.found_after, default=None),
            problem=problem,
            balance=best.balance if best else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline solve --json`."""
        objectives = [asdict(objective) for objective in self.objectives]
        fields: dict[str, Any] = {
            "status": self.status,
            "method": self.method,
            "objectives": objectives,
        }
        fields |= self._ending_keys()
        document = json_document(
            fields | super().to_dict(), self.findings, self.problem.input_notes
        )
        if self.lines_alone:
            document["lines_alone"] = self.lines_alone.to_dict()
        if self.straight_line:
            document["straight_line"] = asdict(self.straight_line)
        if self.fitness_history:
            document["fitness_history"] = list(self.fitness_history)
        return document

    def _repr_svg_(self) -> str | None:
        """In a notebook a result shows its chart."""
        from taktline.views.reports.line_view import LineView
        from taktline.views.verdicts import verdict_on

        view = LineView(self.problem, self, self.balance, self.findings)
        return view.picture(verdict_on(self.status, self.interrupted)) if self.stations else None
