"""The fewest operators for each quantity in a range of demand."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import inf
from numbers import Real

from rulelang.constraints import CycleLimit
from rulelang.findings import Finding, InputError, Location, refusal
from rulelang.problem import Problem
from rulelang.resolve.settings import merged_settings
from rulelang.text import syntax
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.gap import is_within
from stationsearch.run.incumbent import EngineError, Incumbent
from stationsearch.run.method import Options
from taktline.commands.sweep.answer import Sweep, SweepRow
from taktline.commands.sweep.ranges import (
    PLAIN_HEURISTICS,
    PUBLISHED_GAS,
    PUBLISHED_METHODS,
    as_part_of,
    gap_hint,
    status_of_all,
)
from taktline.commands.sweep.staffing_curve import StaffingCurve, Step
from taktline.engine.explaining import explain_infeasible, quick_findings
from taktline.engine.internal_faults import crash
from taktline.engine.methods import method_named
from taktline.engine.solving import Progress, run_method
from taktline.views.line_figures import pace_of

_SHARE_FOR_SKETCH = 0.5
_SECONDS_TO_EXPLAIN = 1.0


def over_demand(
    problem: Problem,
    quantities: range,
    min_efficiency: float | None,
    method: str,
    options: Options,
    clock: Clock,
    gap: Fraction,
    progress: Callable[[Progress], None] | None,
) -> Sweep:
    least_efficiency = _least_efficiency(min_efficiency)
    period = _period(problem)
    curve = StaffingCurve(problem, [period / quantity for quantity in quantities], gap)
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
    findings += _open_quantities(rows, method, clock, gap)
    if infeasible := next((row for row in rows if row.status == "infeasible"), None):
        seconds = 0 if interrupted else min(clock.remaining, _SECONDS_TO_EXPLAIN)
        findings += _why_infeasible(curve, period, infeasible.demand, seconds)
    return Sweep(
        status=status_of_all([row.status for row in rows]),
        method=method,
        demand=quantities,
        working_time=_on_the_clock(problem, period),
        min_efficiency=min_efficiency,
        rows=tuple(row for row in rows if (row.efficiency_at_limit or 0) >= least_efficiency),
        findings=tuple(findings),
        seconds=clock.elapsed,
        interrupted=interrupted,
        problem=problem,
    )


def _least_efficiency(percent: float | None) -> float:
    if percent is None:
        return 0
    if not isinstance(percent, Real) or not 0 <= percent <= 100:
        message = f"`min_efficiency` cannot be {percent!r}."
        raise refusal("bad-value", message, "Give it in percent, from 0 to 100.")
    return float(Fraction(str(percent)) / 100)


def _period(problem: Problem) -> Fraction:
    """The working time with overtime, in ticks of standard time."""
    pace = merged_settings(problem.syntax, []).get("cycle")
    if pace and isinstance(pace.body, syntax.Demand) and problem.cycle_limit:
        return problem.cycle_limit * pace.body.pieces
    raise refusal(
        "bad-value",
        "A sweep needs the working time in which the demand is made, and none is given.",
        'Add --working-time "540 min", or write the pace as `demand 450 per 540 min`.',
        pace.source.location if pace else Location(problem.syntax.file),
    )


def _on_the_clock(problem: Problem, standard_ticks: Fraction) -> float:
    """The time that so much work takes at the planned efficiency."""
    return float(standard_ticks * problem.tick / (problem.efficiency or 1))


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
                progress(as_part_of(clock, standing, objective))

        if incumbent.is_over:
            return
        if method in PLAIN_HEURISTICS:
            engine.run(incumbent, options)
        elif run_method(engine, incumbent, options, report):
            raise KeyboardInterrupt

    if method in PUBLISHED_METHODS:
        curve.run_on_each(run, clock, in_slices=method in PUBLISHED_GAS)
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
    takt, output = pace_of(problem, step.best.cycle)
    return replace(
        row,
        status="optimal" if step.is_proved else "feasible",
        operators=balance.operators,
        stations=len(balance.stations),
        idle_per_operator=_on_the_clock(problem, period - work_each),
        cycle=float(step.best.cycle * problem.tick),
        takt=takt,
        output_per_hour=output,
        efficiency_at_limit=float(work_each / period),
        balance=balance,
    )


def _open_quantities(
    rows: list[SweepRow], method: str, clock: Clock, gap: Fraction
) -> list[Finding]:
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
        if all(is_within(gap, row.operators, row.bound or 0) for row in rows if row.operators):
            hint = gap_hint(gap)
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
