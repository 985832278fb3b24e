"""`sweep`: the fewest operators for each quantity in a range of demand."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from math import inf
from numbers import Real
from typing import Any

from rulelang import limits
from rulelang.constraints import CycleLimit
from rulelang.findings import Finding, InputError, Location, refusal
from rulelang.problem import Problem
from rulelang.resolve.settings import merged_settings
from rulelang.support import WITH_LINE_LIMITS
from rulelang.text import syntax
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import EngineError, Incumbent
from stationsearch.run.method import Options
from taktline.commands.sweep.answer import Sweep, SweepRow
from taktline.commands.sweep.staffing_curve import StaffingCurve, Step
from taktline.engine.explaining import explain_infeasible, quick_findings
from taktline.engine.internal_faults import crash
from taktline.engine.methods import method_named
from taktline.engine.result import Status
from taktline.engine.solving import Progress, checked_options, run_method
from taktline.io.balances import GivenBalance
from taktline.io.files import PathLike
from taktline.io.loading import load, overridden
from taktline.io.overrides import Figure, Overrides, Time, as_text

SUPPORT = WITH_LINE_LIMITS

MOST_QUANTITIES = 20_000

# A published heuristic is shown as it is: no quantity gets a balance made for another.
_PLAIN_HEURISTICS = ("rpw", "largest", "next-fit")
_PUBLISHED_GAS = ("ga-classic", "ga-flexible")
_SHARE_FOR_SKETCH = 0.5
_SECONDS_TO_EXPLAIN = 1.0
_RANGE = re.compile(r"\s*(\d{1,12})\s*(?:(?:\.\.|-)\s*(\d{1,12})\s*)?")

Demand = str | int | range | tuple[int, int]


def sweep(
    problem: Problem | PathLike,
    demand: Demand,
    *,
    step: int = 1,
    working_time: Time | None = None,
    overtime: Time | None = None,
    min_efficiency: float | None = None,
    method: str = "auto",
    time_limit: float = 10,
    stations: int | None = None,
    operators: int | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    today: GivenBalance | None = None,
    plan_from_sheet: bool = False,
    rules: str | Iterable[str] = (),
    workers: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    **parameters: float | None,
) -> Sweep:
    """Find the fewest operators for each quantity. Ctrl-C ends it, with what is known so far.

    Args:
        problem: A problem, or the path of a file to `load`.
        demand: `"100..800"` or `(100, 800)`, both ends included; a `range`; or one quantity.
        step: Take only every so many quantities.
        working_time, overtime: Of one operator; by default those of the file.
        min_efficiency: Keep only the rows with this many percent or more.
        time_limit: Seconds for all the quantities together.
        stations, operators, rules: Changes to the problem for this call, as in `load`.
        efficiency, layout, today, plan_from_sheet: Likewise.
        method, workers, seed, progress, parameters: As in `solve`.
    """
    quantities = checked_quantities(demand, step)
    options = checked_options(time_limit, workers, seed, parameters)
    least_efficiency = _least_efficiency(min_efficiency)
    rules = [rules] if isinstance(rules, str) else list(rules)
    rules += pace_rules(quantities[0], working_time, overtime)
    changes: dict[str, Any] = {"stations": stations, "operators": operators, "rules": rules}
    changes |= {"efficiency": efficiency, "layout": layout}
    changes |= {"today": today, "plan_from_sheet": plan_from_sheet}
    if isinstance(problem, Problem):
        problem = overridden(problem, Overrides(**changes))
    else:
        problem = load(problem, **changes)
    SUPPORT.require(problem, "`sweep`")
    period = _period(problem)

    clock = Clock(time_limit)
    curve = StaffingCurve(problem, [period / quantity for quantity in quantities])
    if refusals := method_named(method).refusals(curve.problem_at(period / quantities[0])):
        raise InputError(refusals)
    interrupted, findings = False, list(problem.findings)
    try:
        _trace(curve, period, method, options, clock, progress)
    except KeyboardInterrupt:
        interrupted = True
    except EngineError as fault:
        curve.withdraw_proofs()
        findings.append(crash(fault))
    steps = zip(quantities, curve.step_of, strict=True)
    rows = [_row(problem, period, quantity, step) for quantity, step in steps]
    findings += _open_quantities(rows, method, clock)
    if infeasible := next((row for row in rows if row.status == "infeasible"), None):
        seconds = 0 if interrupted else min(clock.remaining, _SECONDS_TO_EXPLAIN)
        findings += _why_infeasible(curve, period, infeasible.demand, seconds)
    return Sweep(
        status=_status(rows),
        method=method,
        demand=quantities,
        working_time=float(period * problem.tick),
        min_efficiency=min_efficiency,
        rows=tuple(row for row in rows if (row.efficiency_at_limit or 0) >= least_efficiency),
        findings=tuple(findings),
        seconds=clock.elapsed,
        interrupted=interrupted,
        problem=problem,
    )


def checked_quantities(demand: Demand, step: int = 1) -> range:
    ends = "..".join(map(str, demand)) if isinstance(demand, tuple | list) else str(demand)
    if isinstance(demand, range):
        quantities = demand
    elif match := _RANGE.fullmatch(ends):
        quantities = range(int(match[1]), int(match[2] or match[1]) + 1)
    else:
        quantities = range(0)
    if not quantities or quantities.start < 1 or quantities.step < 1:
        hint = "Write whole numbers from 1 up, the smaller first, as in --demand 100..800."
        raise refusal("bad-value", f"`{ends}` is not a range of quantities.", hint)
    if not isinstance(step, int) or step < 1:
        raise refusal("bad-value", f"`step` cannot be {step!r}.", "Give a whole number from 1 up.")
    if quantities[::step][MOST_QUANTITIES:]:
        raise limits.past_limit(MOST_QUANTITIES, "quantities", "Narrow the range, or raise --step.")
    return quantities[::step]


def pace_rules(quantity: int, working_time: Time | None, overtime: Time | None) -> list[str]:
    """The statements that lay these times over those of the file."""
    rules = [] if working_time is None else [f"demand {quantity} per {as_text(working_time)}"]
    return rules + ([] if overtime is None else [f"overtime {as_text(overtime)}"])


def _least_efficiency(percent: float | None) -> float:
    if percent is None:
        return 0
    if not isinstance(percent, Real) or not 0 <= percent <= 100:
        message = f"`min_efficiency` cannot be {percent!r}."
        raise refusal("bad-value", message, "Give it in percent, from 0 to 100.")
    return float(Fraction(str(percent)) / 100)


def _period(problem: Problem) -> Fraction:
    """The working time with overtime, in ticks."""
    pace = merged_settings(problem.syntax, []).get("cycle")
    if pace and isinstance(pace.body, syntax.Demand) and problem.cycle_limit:
        return problem.cycle_limit * pace.body.pieces
    raise refusal(
        "bad-value",
        "A sweep needs the working time in which the demand is made, and none is given.",
        'Add --working-time "540 min", or write the pace as `demand 450 per 540 min`.',
        pace.source.location if pace else Location(problem.syntax.file),
    )


def _trace(
    curve: StaffingCurve,
    period: Fraction,
    method: str,
    options: Options,
    clock: Clock,
    progress: Callable[[Progress], None] | None,
) -> None:
    engine = method_named(method)

    def run(incumbent: Incumbent) -> None:
        def report(standing: Progress) -> None:
            if progress:
                objective = f"operators for {period / (incumbent.problem.cycle_limit or 1)}"
                progress(replace(standing, seconds=clock.elapsed, objective=objective))

        if incumbent.is_over:
            return
        if method in _PLAIN_HEURISTICS:
            engine.run(incumbent, options)
        elif run_method(engine, incumbent, options, report):
            raise KeyboardInterrupt

    if method in _PLAIN_HEURISTICS + _PUBLISHED_GAS:
        curve.run_on_each(run, clock, in_slices=method in _PUBLISHED_GAS)
        return
    if method == "auto":
        share = Clock(_SHARE_FOR_SKETCH * clock.remaining)
        curve.sketch(lambda incumbent: offer_first_balance(incumbent, method), share)
    curve.settle(run, clock)


def _row(problem: Problem, period: Fraction, demand: int, step: Step) -> SweepRow:
    cycle_limit = float(period / demand * problem.tick)
    if step.bound == inf:
        return SweepRow(demand=demand, status="infeasible", cycle_limit=cycle_limit)
    row = SweepRow(demand=demand, status="unknown", cycle_limit=cycle_limit, bound=int(step.bound))
    if step.best is None:
        return row
    balance = step.best.balance
    work_each = Fraction(demand * sum(step.best.loads), balance.operators)
    return replace(
        row,
        status="optimal" if step.is_proved else "feasible",
        operators=balance.operators,
        stations=len(balance.stations),
        idle_per_operator=float((period - work_each) * problem.tick),
        efficiency_at_limit=float(work_each / period),
        balance=balance,
    )


def _status(rows: list[SweepRow]) -> Status:
    is_proved = all(row.proved for row in rows)
    if any(row.balance for row in rows):
        return "optimal" if is_proved else "feasible"
    return "infeasible" if is_proved else "unknown"


def _open_quantities(rows: list[SweepRow], method: str, clock: Clock) -> list[Finding]:
    """Counted before `min_efficiency` drops any, as a better balance might have kept one."""
    hint = "Raise --time-limit, narrow the range, or raise --step."
    if clock.remaining and method != "auto":
        hint = "Use `--method auto` for the fewest, with a proof."
    findings = []
    if count := sum(row.status == "unknown" for row in rows):
        message = f"At {count:,} of the quantities no balance was found, nor proved impossible."
        findings.append(Finding("unsolved", "warning", message, hint))
    if count := sum(row.status == "feasible" for row in rows):
        message = f"At {count:,} of the quantities fewer operators may be enough."
        findings.append(Finding("unproved", "note", message, hint))
    return findings


def _why_infeasible(
    curve: StaffingCurve, period: Fraction, demand: int, seconds: float
) -> list[Finding]:
    problem = curve.problem_at(period / demand)
    # The written pace is that of another quantity, so quoting it would mislead.
    (limit,) = problem.all(CycleLimit)
    pace = replace(limit, source=replace(limit.source, text=f"demand {demand}"))
    problem = problem.with_constraints(pace if c is limit else c for c in problem.constraints)
    causes = [finding for finding in quick_findings(problem) if finding.severity == "error"]
    causes = causes or (explain_infeasible(problem, seconds) if seconds else [])
    lead = f"A demand of {demand} is the first that cannot be met."
    return [
        replace(
            cause,
            severity="note",
            message=f"{lead} {cause.message}",
            locations=tuple(place for place in cause.locations if place != pace.source.location),
        )
        for cause in causes[:1]
    ]
