"""`compare`: the methods side by side on one line."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from rulelang.constraints import Peak, ULine
from rulelang.figures import Figures
from rulelang.findings import Finding, InputError, refusal
from rulelang.problem import Problem
from rulelang.support import WITH_TWO_SIDES
from taktline.engine.methods import METHODS, method_named
from taktline.engine.result import Result
from taktline.engine.solving import Progress, checked_options, require_a_limit, solve
from taktline.engine.stopping import checked_gap
from taktline.io.balances import GivenBalance
from taktline.io.files import PathLike
from taktline.io.json_documents import JSON_FORMAT
from taktline.io.loading import as_problem
from taktline.io.overrides import Figure, Overrides, Shares, Time

SUPPORT = WITH_TWO_SIDES.plus(ULine, Peak)


@dataclass(frozen=True, slots=True)
class ComparisonRow:
    """What one method reached, or why it did not run."""

    method: str
    result: Result | None
    refusals: tuple[Finding, ...] = ()
    """The rules that the method cannot honour."""

    @property
    def reason(self) -> str | None:
        """Why there is no result, in a sentence; none if there is one."""
        if self.result is not None:
            return None
        messages = [finding.message for finding in self.refusals]
        return " ".join(messages) or "The comparison was interrupted before its turn."

    def to_dict(self) -> dict[str, Any]:
        row: dict[str, Any] = {"method": self.method, "applies": not self.refusals}
        if (result := self.result) is None:
            findings = [finding.to_dict() for finding in self.refusals]
            return row | {"reason": self.reason, "findings": findings}
        return row | {
            "status": result.status,
            "stations": len(result.stations) or None,
            "operators": result.operators,
            "cycle": result.cycle,
            "efficiency": result.efficiency,
            "smoothness": result.smoothness,
            "bound": result.objectives[0].bound if result.objectives else None,
            "seconds": result.seconds,
            "result": result.to_dict(),
        }


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns: a row for each method."""

    rows: tuple[ComparisonRow, ...]
    problem: Problem = field(repr=False)

    @property
    def results(self) -> tuple[Result, ...]:
        return tuple(row.result for row in self.rows if row.result is not None)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those of all the results, each once."""
        return tuple(dict.fromkeys(f for result in self.results for f in result.findings))

    @property
    def best(self) -> tuple[str, ...]:
        """The methods whose balances no other beats on the problem's objectives."""
        scores = {
            result.method: Figures(self.problem, result.balance).score
            for result in self.results
            if result.balance is not None
        }
        least = min(scores.values(), default=None)
        return tuple(method for method, score in scores.items() if score == least)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline compare --json`."""
        return {
            "format": JSON_FORMAT,
            "unit": self.problem.unit,
            "objectives": list(self.problem.objectives),
            "best": list(self.best),
            "rows": [row.to_dict() for row in self.rows],
        }


def compare(
    problem: Problem | PathLike,
    *,
    methods: str | Iterable[str] | None = None,
    time_limit: float = 10,
    gap: float | str = 0,
    minimize: str | Iterable[str] | None = None,
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    demand: Figure | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    today: GivenBalance | None = None,
    plan_from_sheet: bool = False,
    rules: str | Iterable[str] = (),
    workers: int | None = None,
    seed: int = 0,
    progress: Callable[[str, Progress], None] | None = None,
    **parameters: float | None,
) -> Comparison:
    """Run methods one after the other. Ctrl-C ends the comparison and keeps what has been found.

    Args:
        problem: A problem, or the path of a file to `load`.
        methods: Their names; by default all.
        time_limit: Seconds for each method.
        minimize, cycle, stations, operators, rules: Changes for this call, as in `load`.
        demand, efficiency, today, plan_from_sheet: Likewise.
        layout, models, peak: Likewise.
        progress: Called with the name of the method and how its run stands.
        gap, workers, seed, parameters: As in `solve`.
    """
    problem = as_problem(problem, Overrides.among(locals()))
    checked_options(time_limit, workers, seed, parameters)
    checked_gap(gap)
    SUPPORT.require(problem, "`compare`")
    require_a_limit(problem)
    refusals = {name: tuple(method_named(name).refusals(problem)) for name in _names(methods)}
    settings: dict[str, Any] = {"time_limit": time_limit, "workers": workers, "seed": seed}
    settings |= {"gap": gap, **parameters}

    def row_of(name: str) -> ComparisonRow:
        report = (lambda standing: progress(name, standing)) if progress else None
        try:
            result = solve(problem, method=name, progress=report, **settings)
        except InputError as fault:  # Some limits of a method show only once it runs.
            return ComparisonRow(name, None, fault.findings)
        return ComparisonRow(name, result)

    rows = {name: ComparisonRow(name, None, findings) for name, findings in refusals.items()}
    for name in (name for name, findings in refusals.items() if not findings):
        try:
            rows[name] = row = row_of(name)
        except KeyboardInterrupt:
            break
        if row.result is not None and row.result.interrupted:
            break
    return Comparison(tuple(rows.values()), problem)


def _names(methods: str | Iterable[str] | None) -> list[str]:
    if methods is None:
        return list(METHODS)
    given = [methods] if isinstance(methods, str) else methods
    names = [name.strip() for listed in given for name in str(listed).split(",") if name.strip()]
    if not names:
        raise refusal("bad-value", "No method is named.", f"The methods are {', '.join(METHODS)}.")
    return names
