"""The best line for each limit on moves or on operators.

A higher limit only adds balances. So a balance serves every higher limit, and a bound holds for
every lower one.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from rulelang import constraints as kinds
from rulelang.checks.wording import stated_cycle
from rulelang.figures import Figures, Value
from rulelang.findings import Finding, InputError, Location, Source, about, refusal
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import EngineError, Incumbent, Settled
from stationsearch.run.method import Options
from taktline.commands.sweep.ranges import PUBLISHED_METHODS, as_part_of, gap_hint, status_of_all
from taktline.commands.sweep.trade_off.answer import Limited, TradeOff, TradeOffRow
from taktline.engine.explaining import quick_findings
from taktline.engine.internal_faults import crash
from taktline.engine.methods import method_named
from taktline.engine.result import Result
from taktline.engine.solving import Progress, run_method
from taktline.engine.stopping import stopped_by
from taktline.engine.unused_operators import unused_operators

# Below this, a run is over before a method has started.
_LEAST_SECONDS = 0.2


def trade_off(
    problem: Problem,
    limited: Limited,
    limits: range,
    method: str,
    options: Options,
    clock: Clock,
    gap: Fraction,
    progress: Callable[[Progress], None] | None,
) -> TradeOff:
    findings, interrupted = list(problem.findings), False
    problem = _for_moves(problem) if limited == "moves" else _for_operators(problem, findings)
    points = [_Point(limited, limit, _with_limit(problem, limited, limit), gap) for limit in limits]
    if refusals := method_named(method).refusals(points[0].problem):
        raise InputError(refusals)

    def run(limit: int, incumbent: Incumbent) -> None:
        def report(standing: Progress) -> None:
            if progress:
                objective = f"{standing.objective} with {limit} {limited}"
                progress(as_part_of(clock, standing, objective))

        if run_method(method_named(method), incumbent, options, report):
            raise KeyboardInterrupt

    trusts_proofs = True
    try:
        _settle(points, run, clock, shares=method not in PUBLISHED_METHODS)
    except KeyboardInterrupt:
        interrupted = True
    except EngineError as fault:
        trusts_proofs = False
        findings.append(crash(fault))
    rows = tuple(_row(point, method, trusts_proofs) for point in points)
    if trusts_proofs and not interrupted and (best := points[-1].incumbent(0).best):
        with suppress(KeyboardInterrupt, InputError):  # The advice must not cost the rows.
            findings += unused_operators(best, clock.remaining)
    return TradeOff(
        limited=limited,
        status=status_of_all([row.status for row in rows]),
        method=method,
        limits=limits,
        rows=rows,
        findings=(*findings, *_remarks(rows, points)),
        seconds=clock.elapsed,
        interrupted=interrupted,
        problem=problem,
    )


def _for_moves(problem: Problem) -> Problem:
    """With its own objectives as far as the cycle. The moves are there to be spent."""
    if problem.today is None:
        message = "A sweep over moves needs today's line."
        raise refusal("bad-value", message, "Name it with --today.", Location(problem.syntax.file))
    goals = [goal for goal in problem.objectives if goal != Objective.MOVES] + [Objective.CYCLE]
    return replace(problem, objectives=tuple(goals[: goals.index(Objective.CYCLE) + 1]))


def _for_operators(problem: Problem, findings: list[Finding]) -> Problem:
    """With the shortest cycle in place of any pace."""
    if problem.crews_when_needed:
        message = "`when needed` goes by a fixed cycle, and a sweep over operators has none."
        hint = f'Add --rule "operators per station {problem.largest_crew}", or sweep --demand.'
        sources = [crew.source for crew in problem.all(kinds.Crew)]
        raise InputError([about(sources, "unsupported", "error", message, hint)])
    if (peak := problem.one(kinds.Peak)) and peak.of_cycle:
        message = "This peak is a share of a fixed cycle, and a sweep over operators has none."
        time = stated_cycle(problem, problem.peak_limit or peak.most)
        hint = f'Add --rule "peak {time}", or sweep --demand.'
        raise InputError([about([peak.source], "unsupported", "error", message, hint)])
    if pace := problem.one(kinds.CycleLimit):
        message = f"`{pace.source.text}` is set aside: each row has its shortest cycle."
        findings.append(about([pace.source], "unused-setting", "note", message, ""))
    rules = (rule for rule in problem.constraints if rule is not pace)
    return replace(problem, objectives=(Objective.CYCLE,)).with_constraints(rules)


def _with_limit(problem: Problem, limited: Limited, limit: int) -> Problem:
    source = Source(Location(f"--{limited}"), f"{limited} {limit}")
    rule = (kinds.MoveLimit if limited == "moves" else kinds.OperatorLimit)(limit, source)
    return problem.with_constraints(
        [*(c for c in problem.constraints if type(c) is not type(rule)), rule]
    )


@dataclass(eq=False)
class _Point:
    """What is known at one limit."""

    limited: Limited
    limit: int
    problem: Problem
    gap: Fraction
    best: Figures | None = None
    bounds: dict[Settled, Value] = field(default_factory=dict)
    is_infeasible: bool = False

    def incumbent(self, seconds: float, trusts_proofs: bool = True) -> Incumbent:
        incumbent = Incumbent(self.problem, Clock(seconds), self.gap)
        if not trusts_proofs:
            incumbent.withdraw_proofs()
        if self.best:
            incumbent.offer(self.best.balance, "sweep")
        if self.is_infeasible:
            incumbent.prove_infeasible()
        for settled, bound in self.bounds.items():
            incumbent.raise_bound(settled, bound)
        return incumbent


def _settle(
    points: list[_Point], run: Callable[[int, Incumbent], None], clock: Clock, shares: bool
) -> None:
    """From the lowest limit up, and again with the time that the proved ones have left."""
    unsettled = points
    while unsettled and clock.remaining:
        waiting, unsettled = unsettled, []
        for done, point in enumerate(waiting):
            share = max(_LEAST_SECONDS, clock.remaining / (len(waiting) - done))
            incumbent = point.incumbent(min(share, clock.remaining))
            try:
                if not incumbent.is_over:
                    run(point.limit, incumbent)
            finally:
                _learn(incumbent, point, points if shares else [point])
            # With time to spare, it is proved or the method can do no more.
            has_time_left = incumbent.clock.remaining > share / 2
            if not (incumbent.is_infeasible or has_time_left):
                unsettled.append(point)


def _learn(incumbent: Incumbent, at: _Point, points: list[_Point]) -> None:
    best, goals = incumbent.snapshot()
    used = best.value(Objective(at.limited)) if best else at.limit
    for point in points:
        is_better = best and (point.best is None or best.score < point.best.score)
        if point.limit >= used and is_better:
            point.best = best
        if point.limit <= at.limit:
            point.is_infeasible |= incumbent.is_infeasible
            for goal in goals:
                point.bounds[goal.settled] = max(goal.bound, point.bounds.get(goal.settled, 0))


def _row(point: _Point, method: str, trusts_proofs: bool) -> TradeOffRow:
    limited = point.limited
    result = Result.of(point.incumbent(0, trusts_proofs), method, [])
    result = replace(result, last_improvement=None)
    figures = {"moves": result.moves, "operators": result.operators}
    return TradeOffRow(**figures | {limited: point.limit}, used=figures[limited], result=result)


def _remarks(rows: tuple[TradeOffRow, ...], points: list[_Point]) -> list[Finding]:
    hint, findings = "Raise --time-limit, narrow the range, or raise --step.", []
    if count := sum(row.status == "unknown" for row in rows):
        message = f"In {count} of the rows no balance was found, nor proved impossible."
        findings.append(Finding("unsolved", "warning", message, hint))
    if count := sum(row.status == "feasible" for row in rows):
        message = f"In {count} of the rows a better balance may exist."
        ends = (point.incumbent(0) for point in points if point.best and point.gap)
        if {stopped_by(end, interrupted=False) for end in ends} - {"proof"} == {"gap"}:
            hint = gap_hint(points[0].gap)
        findings.append(Finding("unproved", "note", message, hint))
    if rows[-1].status == "infeasible":
        findings += [f for f in quick_findings(rows[-1].result.problem) if f.severity == "error"]
    return findings
