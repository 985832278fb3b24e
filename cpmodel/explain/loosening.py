"""How far a setting must be raised for a valid balance to exist."""

from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, gcd
from typing import Any, TypeGuard, assert_never

from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang.checks.content_limits import step_of
from rulelang.checks.deadline import Deadline
from rulelang.checks.wording import rounded_up, stated_cycle
from rulelang.names import written
from rulelang.problem import Problem
from rulelang.units import written_number

Limit = (
    kinds.CycleLimit
    | kinds.Peak
    | kinds.StationLimit
    | kinds.OperatorLimit
    | kinds.ContentLimit
    | kinds.LineLimit
)
_SHARE_FOR_A_QUESTION = 0.15


def is_limit(rule: kinds.Constraint) -> TypeGuard[Limit]:
    """Whether it has a number to raise. That of a content limit is its field `most`."""
    if isinstance(rule, kinds.ContentLimit):
        return hasattr(rule, "most")
    return isinstance(rule, Limit)


def enough(problem: Problem, limit: Limit, deadline: Deadline) -> str | None:
    """The quoted setting with a value that a balance was found for, and a word if less may do."""
    unsettled = set()

    def with_limit(new: kinds.Constraint | None) -> Problem:
        swapped = (new if constraint is limit else constraint for constraint in problem.constraints)
        return problem.with_constraints(filter(None, swapped))

    def works(steps: int) -> bool:
        raised = with_limit(_raised(problem, limit, steps))
        answer = ask(raised, deadline.share(_SHARE_FOR_A_QUESTION))
        if not (answer.is_feasible or answer.is_infeasible):
            unsettled.add(steps)
        return answer.is_feasible

    if not ask(with_limit(None), deadline.share(_SHARE_FOR_A_QUESTION)).is_feasible:
        return None
    too_few, steps = 0, 1
    while not works(steps):
        if deadline.has_passed or steps > 2**60:
            return None
        too_few, steps = steps, 4 * steps
    while steps - too_few > 1 and not deadline.has_passed:
        middle = (too_few + steps) // 2
        too_few, steps = (too_few, middle) if works(middle) else (middle, steps)
    is_least = steps - too_few == 1 and too_few not in unsettled
    return f"`{_text(problem, _raised(problem, limit, steps))}`" + " (less may do)" * (not is_least)


def _raised(problem: Problem, limit: Limit, steps: int) -> Any:
    if isinstance(limit, kinds.Peak) and limit.of_cycle:
        return replace(limit, most=Fraction(floor(100 * limit.most) + steps, 100))
    if isinstance(limit, kinds.Peak):
        # A model's own times are far coarser than the ticks that measure the means.
        times = [time for task in problem.tasks for time in task.model_times]
        unit = gcd(*times, *(rule.time for rule in problem.all(kinds.TimeRule))) or 1
        step = Fraction(unit, 1 if problem.largest_crew == 1 else 10)
        return replace(limit, most=_raised_time(problem, limit.most, step, steps))
    if not isinstance(limit, kinds.CycleLimit):
        counting: Any = limit
        return replace(counting, most=counting.most + steps)
    # A crew divides a load, and a margin falls between ticks; no step is finer than is shown.
    step = Fraction(1) if problem.largest_crew == 1 and not problem.z else Fraction(1, 10)
    return replace(limit, cycle=_raised_time(problem, limit.cycle, step, steps))


def _raised_time(problem: Problem, time: Fraction, step: Fraction, steps: int) -> Fraction:
    step *= ceil(time / step / 10**5)
    share = problem.efficiency or 1
    return rounded_up(problem, (floor(time / step) + steps) * step / share) * share


def _text(problem: Problem, limit: Limit) -> str:
    match limit:
        case kinds.CycleLimit(cycle):
            return f"cycle {stated_cycle(problem, cycle)}"
        case kinds.Peak(most, of_cycle=True):
            return f"peak {written_number(100 * most)}%"
        case kinds.Peak(most):
            return f"peak {stated_cycle(problem, most)}"
        case kinds.StationLimit(most):
            return f"stations {most}"
        case kinds.OperatorLimit(most):
            return f"operators {most}"
        case kinds.OwnLimit(machine, most):
            return f"own {most} {written(machine)}"
        case kinds.MoveLimit(most):
            return f"moves {most}"
        case kinds.ContentLimit():
            part = next(iter(limit.lowered(problem.tasks)))
            return f"{part.name} per station {written_number(part.most * step_of(part))}"
        case _:
            assert_never(limit)
