"""What goes wrong on a two-sided line, in words."""

from collections.abc import Collection, Iterator
from math import ceil

from rulelang import constraints as kinds
from rulelang.checks.content_limits import excess
from rulelang.checks.wording import at_efficiency, described, duration, task_name, task_names
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.sides import LEFT, RIGHT, SIDE_NAMES
from rulelang.verifier import Violation

# ---- How a balance breaks a rule: what it does, and what to do about it.


def clash(figures: Figures, layout: kinds.TwoSided, violation: Violation) -> tuple[str, str]:
    problem, (task, *others) = figures.problem, violation.tasks
    side = SIDE_NAMES[figures.slots[task].side]
    if not others:
        own = SIDE_NAMES[layout.sides[task]]
        how = f"task {described(problem, task)} belongs on the {own}"
        return (
            f"{how}, and is on the {side} of station {violation.station}",
            f"Move it to the {own}.",
        )
    later, end = task_name(problem, others[0]), duration(problem, figures.end_of(task))
    how = (
        f"on the {side} of station {violation.station}, task {later} starts at "
        f"{duration(problem, figures.start_of(others[0]))}, and {task_name(problem, task)} runs "
        f"until {end}"
    )
    return how, f"Start {later} at {end} or later."


def late_end(figures: Figures, violation: Violation) -> tuple[str, str]:
    problem, last = figures.problem, max(violation.tasks, key=figures.end_of)
    side, end, cycle = figures.slots[last].side, figures.end_of(last), problem.cycle_limit or 0
    wait = end - sum(figures.times[t] for t in violation.tasks if figures.slots[t].side == side)
    how = f"the {SIDE_NAMES[side]} of station {violation.station} ends at {duration(problem, end)}"
    how += f", with {duration(problem, wait)} of waiting," * (wait > 0)
    how += f" and has {duration(problem, cycle)}{at_efficiency(problem)}"
    saving = f"Save at least {duration(problem, end - cycle)} there"
    return how, f"{saving}: move work out of it{', or shorten its waits' * (wait > 0)}."


def workplace(figures: Figures, violation: Violation) -> str:
    """`station 2`, or with two sides `the left of station 2`."""
    slot = figures.slots.get(violation.tasks[0]) if violation.tasks else None
    return (f"the {SIDE_NAMES[slot.side]} of " if slot else "") + f"station {violation.station}"


# ---- Why rules cannot all hold.


def overload_of_sides(problem: Problem, tasks: Collection[int]) -> str | None:
    """What follows "would share a station", where these tasks plainly cannot."""
    cycle = problem.cycle_limit
    limits = [rule for rule in problem.constraints if isinstance(rule, kinds.ContentLimit)]
    for name, own in _by_side(problem, tasks):
        if cycle and (work := _work(problem, own)) > cycle:
            has = duration(problem, cycle) + at_efficiency(problem)
            return f" whose {name} side needs {duration(problem, work)} and has {has}"
        if found := next(filter(None, (excess(problem, limit, own) for limit in limits)), None):
            return f" whose {name} side {found.fact}"
    if cycle and (work := _work(problem, tasks)) > 2 * cycle:
        has = duration(problem, 2 * cycle) + at_efficiency(problem)
        return f" that needs {duration(problem, work)} and has {has} on its two sides"
    return None


def too_few_sides(problem: Problem, required: Collection[int]) -> Iterator[str]:
    cycle, stations, operators = problem.cycle_limit, problem.most_stations, problem.most_operators
    sides = list(_by_side(problem, required))
    pace = f"at this cycle{at_efficiency(problem)}"
    needs = [max(1, ceil(_work(problem, own) / cycle)) if cycle else 1 for _, own in sides]
    for (name, own), need in zip(sides, needs, strict=True):
        if stations and need > stations:
            work = duration(problem, _work(problem, own))
            yield f"the work on the {name} comes to {work}, which takes {need} stations {pace}"
    if cycle:
        need, work = (
            ceil(_work(problem, required) / cycle),
            duration(problem, _work(problem, required)),
        )
        if need > (operators or need) or need > 2 * (stations or need):
            yield f"the work comes to {work}, which takes at least {need} operators {pace}"
    if operators and sum(needs) > operators:
        each = (
            f"{need} on the {name} ({task_names(problem, own)})"
            for (name, own), need in zip(sides, needs, strict=True)
        )
        yield f"the line needs operators: at least {' and '.join(each)}"


def _by_side(problem: Problem, tasks: Collection[int]) -> Iterator[tuple[str, list[int]]]:
    """The tasks that must be on the left, and those that must be on the right, if any."""
    assert problem.two_sided
    for side in (LEFT, RIGHT):
        if own := sorted(task for task in tasks if problem.two_sided.sides[task] == side):
            yield SIDE_NAMES[side], own


def _work(problem: Problem, tasks: Collection[int]) -> int:
    return sum(problem.tasks[task].time for task in tasks)
