"""What a yes to each question would cost."""

from collections.abc import Sequence

from rulelang.checks.deadline import Deadline
from rulelang.constraints import Precedence
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.verifier import breaches
from taktline.commands.merge.answer import Cost
from taktline.engine.result import Result
from taktline.engine.solving import solve

_SHARE_FOR_THE_BASE = 0.3
_LEAST_SECONDS = 0.25
_DECIMALS = 9


def costs(
    base: Problem, rules: Sequence[Precedence], deadline: Deadline, workers: int | None
) -> list[Cost | None]:
    """For each rule, what it adds to the objectives of `base`; none where time ran out.

    A balance that is found for one question serves every other whose rule it keeps. Where `base`
    has no balance, nothing has a cost, and the list is empty.
    """

    def solved(problem: Problem, seconds: float) -> Result:
        result = solve(problem, time_limit=seconds, workers=workers)
        if result.interrupted:
            deadline.halt.set()
        if result.balance:
            found.append(result)
        return result

    def best_with(rule: Precedence) -> Result | None:
        valid = (
            r for r in found if r.balance and not any(breaches(rule, Figures(base, r.balance)))
        )
        return min(valid, key=_values, default=None)

    found: list[Result] = []
    if deadline.has_passed:
        return [None] * len(rules)
    first = solved(base, deadline.share(_SHARE_FOR_THE_BASE).remaining)
    if first.status == "infeasible":
        return []
    statuses: dict[int, str] = {}
    for index, rule in enumerate(rules if found else ()):
        best = best_with(rule)
        if best and _values(best) <= min(map(_values, found)):
            continue
        if not deadline.has_passed:
            share = deadline.remaining / (len(rules) - index) * 2
            seconds = min(deadline.remaining, max(share, _LEAST_SECONDS))
            statuses[index] = solved(
                base.with_constraints([*base.constraints, rule]), seconds
            ).status

    def cost(rule: Precedence, status: str | None) -> Cost | None:
        if status == "infeasible":
            return Cost(None, True)
        if not (best := best_with(rule)):
            return None
        least = min(map(_values, found))
        is_free = _values(best) == least
        if status is None and not is_free:
            return None
        extra = zip(best.objectives, _values(best), least, strict=True)
        added = {str(goal.name): round(value - low, _DECIMALS) for goal, value, low in extra}
        return Cost(added, first.status == "optimal" and (is_free or status == "optimal"))

    return [cost(rule, statuses.get(index)) for index, rule in enumerate(rules)]


def _values(result: Result) -> tuple[float, ...]:
    return tuple(goal.value or 0 for goal in result.objectives)
