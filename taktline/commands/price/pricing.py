"""`price`: what each hard statement costs, and the fewest whose dropping would gain."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from time import monotonic

import cpmodel
from rulelang.figures import in_user_terms
from rulelang.findings import Finding
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.run.clock import COMPILING, Clock
from stationsearch.run.incumbent import EngineError, Incumbent
from stationsearch.run.method import Options
from taktline.commands.price.answer import Price, Pricing, SetStatus
from taktline.commands.price.scheduling import settle
from taktline.commands.price.smallest_set import SmallestSet
from taktline.commands.price.variants import WHOLE, Dropped, Variants
from taktline.engine.explaining import explain_infeasible, quick_findings
from taktline.engine.internal_faults import crash
from taktline.engine.methods import method_named
from taktline.engine.result import Result
from taktline.engine.solving import Progress, checked_options, require_a_limit, run_method
from taktline.io.balances import GivenBalance
from taktline.io.files import PathLike
from taktline.io.loading import as_problem
from taktline.io.overrides import Figure, Overrides, Shares, Time

SUPPORT = cpmodel.SUPPORT
"""That of `auto`, which solves the variants. All that pricing adds is that rules only forbid."""

_METHOD = "auto"
_SECONDS_BETWEEN_REPORTS = 0.1
_SECONDS_TO_EXPLAIN = 1.0


@dataclass(frozen=True, slots=True)
class PriceProgress(Progress):
    """How `price` stands. The value and the bound are the whole file's, on its first objective."""

    settled: int
    """How many of the statements have a proved price."""
    statements: int


def price(
    problem: Problem | PathLike,
    *,
    time_limit: float = 10,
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
    progress: Callable[[PriceProgress], None] | None = None,
    **parameters: float | None,
) -> Pricing:
    """Find what the objectives would be without each hard statement.

    Ctrl-C ends it early, with what is known so far.

    Args:
        problem: A problem, or the path of a file to `load`.
        time_limit: Seconds for all the statements together.
        minimize, cycle, stations, operators, rules: Changes for this call, as in `load`.
        demand, efficiency, today, plan_from_sheet: Likewise.
        layout, models, peak: Likewise.
        progress: Called about ten times a second. It may raise `KeyboardInterrupt`, as Ctrl-C.
        workers, seed, parameters: As in `solve`.
    """
    problem = as_problem(problem, Overrides.among(locals()))
    options = checked_options(time_limit, workers, seed, parameters)
    require_a_limit(problem)
    SUPPORT.require(problem, "`price`")
    clock, variants = Clock(time_limit), Variants(problem)
    smallest = SmallestSet(variants, clock)
    findings = quick_findings(problem)
    is_explained = any(finding.severity == "error" for finding in findings)
    if is_explained:
        variants.prove_infeasible(WHOLE)
    interrupted = False
    try:
        settle(variants, smallest, _Runner(variants, options, clock, progress), clock)
    except KeyboardInterrupt:
        interrupted = True
    except EngineError as fault:
        variants.trusts_proofs = False
        findings.append(crash(fault))
    if variants.is_infeasible(WHOLE) and not (is_explained or interrupted):
        findings += explain_infeasible(problem, _SECONDS_TO_EXPLAIN)

    prices = [_price(variants, statement) for statement in _dearest_first(variants)]
    status = _set_status(variants, smallest)
    best_set = smallest.best if status in ("smallest", "found") else None
    whole = _result(variants, WHOLE, findings)
    return Pricing(
        whole=whole,
        prices=tuple(prices),
        free=len(variants.statements) - len(prices),
        smallest_set=_price(variants, best_set) if best_set else None,
        smallest_set_status=status,
        findings=whole.findings,
        seconds=clock.elapsed,
        interrupted=interrupted,
    )


@dataclass
class _Runner:
    """Runs `auto` on a variant, and tells of the progress of them all."""

    variants: Variants
    options: Options
    clock: Clock
    progress: Callable[[PriceProgress], None] | None
    _next_report: float = 0

    def __call__(self, incumbent: Incumbent) -> None:
        self._report()
        method = method_named(_METHOD)
        if run_method(method, incumbent, self.options, lambda _: self._report()):
            raise KeyboardInterrupt

    def _report(self) -> None:
        if not self.progress or monotonic() < self._next_report:
            return
        variants, problem = self.variants, self.variants.problem
        first, whole = problem.objectives[0], variants.best(WHOLE)
        self.progress(
            PriceProgress(
                seconds=self.clock.elapsed,
                objective=first,
                value=in_user_terms(problem, first, whole.score[0]) if whole else None,
                bound=inf
                if variants.is_infeasible(WHOLE)
                else in_user_terms(problem, first, variants.bound(WHOLE)),
                compiling=COMPILING.is_running,
                settled=sum(_is_proved(variants, statement) for statement in variants.each()),
                statements=len(variants.statements),
            )
        )
        self._next_report = monotonic() + _SECONDS_BETWEEN_REPORTS


def _proved(variants: Variants, dropped: Dropped) -> int:
    """A price is a difference, so it is proved only as far as both of its sides are."""
    return min(variants.proved(dropped), variants.proved(WHOLE))


def _is_proved(variants: Variants, dropped: Dropped) -> bool:
    return _proved(variants, dropped) == len(variants.problem.objectives)


def _saves(variants: Variants, dropped: Dropped) -> Objective | None:
    """A balance that beats the whole file's shows a cost only where that one is optimal."""
    best = variants.best(dropped)
    level = variants.gain(best.score) if best else None
    if level is None or level >= variants.proved(WHOLE):
        return None
    return variants.problem.objectives[level]


def _dearest_first(variants: Variants) -> list[Dropped]:
    """The statements that are not proved to cost nothing."""
    depth = len(variants.problem.objectives)

    def rank(statement: Dropped) -> tuple[object, ...]:
        best = variants.best(statement)
        is_open = not _saves(variants, statement)
        return is_open, best.score if best else (inf,), _proved(variants, statement)

    listed = (s for s in variants.each() if variants.gains(s, depth) or not _is_proved(variants, s))
    return sorted(listed, key=rank)


def _price(variants: Variants, dropped: Dropped) -> Price:
    problem, best = variants.problem, variants.best(dropped)
    objectives, statements = problem.objectives, variants.sources(dropped)
    values: dict[str, float | None] = dict.fromkeys(map(str, objectives))
    bounds: dict[str, float] = {}
    for level, objective in enumerate(objectives if best else objectives[:1]):
        bound = variants.bound(dropped, best.score[:level] if best else ())
        if best:
            values[str(objective)] = in_user_terms(problem, objective, best.score[level])
            bound = min(bound, best.score[level])
        if bound < inf:
            bounds[str(objective)] = in_user_terms(problem, objective, bound)
    saves = _saves(variants, dropped)
    return Price(
        statements=statements,
        rules=tuple(statement.name for statement in statements),
        values=values,
        bounds=bounds,
        saves=str(saves) if saves else None,
        proved_objectives=tuple(map(str, objectives[: _proved(variants, dropped)])),
        result=_result(variants, dropped, []) if variants.gains(dropped, len(objectives)) else None,
    )


def _result(variants: Variants, dropped: Dropped, findings: list[Finding]) -> Result:
    """As `solve` would give it. The incumbent has the variant's own verifier judge the balance."""
    incumbent = Incumbent(variants.without(dropped), Clock(0))
    variants.seed(incumbent, dropped)
    return Result.of(incumbent, _METHOD, findings)


def _set_status(variants: Variants, smallest: SmallestSet) -> SetStatus:
    if not variants.proved(WHOLE):
        return "open"
    if smallest.best is None:
        return "none" if smallest.is_ruled_out else "open"
    if smallest.best.bit_count() == 1:
        return "not-needed"
    return "smallest" if smallest.is_proved else "found"
