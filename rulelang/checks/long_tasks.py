"""Tasks that fit no station."""

from fractions import Fraction
from math import ceil, floor

from rulelang.checks.merging import merged
from rulelang.checks.places import TaskPlaces
from rulelang.checks.routes import always_performed
from rulelang.checks.staffing import need_of
from rulelang.checks.wording import at_efficiency, described, duration, stated_cycle
from rulelang.constraints import Confidence, Crew, CycleLimit, TimeRule, TwoSided, ULine
from rulelang.figures import Value
from rulelang.findings import Finding, Source, about
from rulelang.limits import MAX_CREW
from rulelang.problem import Problem
from rulelang.support import CHECKS_WITH_LINE_LIMITS
from rulelang.units import SECONDS, shown

_SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(TwoSided, ULine)


def least_need(problem: Problem, tasks: list[int]) -> Value:
    """What a station with these tasks needs at the least."""
    return need_of(problem, tasks, sum(problem.time_ranges[task][0] for task in tasks))


def long_task_findings(problem: Problem) -> list[Finding]:
    if (limit := problem.one(CycleLimit)) is None or not _SUPPORT.covers(problem):
        return []
    room = problem.largest_crew * limit.cycle
    needs = {task: least_need(problem, [task]) for task in sorted(always_performed(problem))}
    too_long = [task for task, need in needs.items() if need > room]
    if not too_long:
        return []
    timed, places = {rule.task for rule in problem.all(TimeRule)}, TaskPlaces(problem)
    findings = {
        task: _finding(problem, limit, task, places.time(task), needs[task], varies=task in timed)
        for task in too_long
    }
    longest = findings[max(too_long, key=needs.__getitem__)]
    message = f"{len(too_long):,} tasks fit no station; this is the longest. {longest.message}"
    hint = f"See that the cycle and the times have the same unit. {longest.hint}"
    return merged([*findings.values()], message, hint)


def _finding(
    problem: Problem, limit: CycleLimit, task: int, place: Source, need: Value, varies: bool
) -> Finding:
    time, crew = problem.time_ranges[task][0], problem.one(Crew)
    sources = [place, limit.source]
    message = f"Task {described(problem, task)} takes {'at least ' * varies}"
    message += duration(problem, time)
    if need != time and (confidence := problem.one(Confidence)):
        level = shown(confidence.level * 100)
        message += f" and needs {duration(problem, need)} at {level}% confidence"
        sources.append(confidence.source)
    cycle = duration(problem, limit.cycle / (problem.efficiency or 1)) + at_efficiency(problem)
    room = duration(problem, problem.largest_crew * limit.cycle)
    if crew and crew.most > 1:
        message += f", but {crew.most} operators have only {room} in a cycle of {cycle}."
        sources.append(crew.source)
    elif at_efficiency(problem):
        message += f", but an operator has only {room} in a cycle of {cycle}."
    else:
        message += f", which is more than the cycle of {cycle}."
    hint = _mends(problem, limit, time, need)
    return about(sources, "task-too-long", "error", message, hint, problem.names([task]))


def _mends(problem: Problem, limit: CycleLimit, time: int, need: Value) -> str:
    operators = ceil(Fraction(need) / limit.cycle)
    cycle = Fraction(need) / problem.largest_crew
    can_share = operators <= MAX_CREW and not problem.two_sided
    if problem.crews_when_needed and need != time:
        # The crew follows the time without its margin, so a longer cycle may also shrink the crew.
        can_share &= ceil(time / limit.cycle) >= operators
        sizes = (
            n for n in range(problem.largest_crew, 0, -1) if n == 1 or time * n > need * (n - 1)
        )
        cycle = Fraction(need) / next(sizes)
    hint = f"Raise the cycle to {stated_cycle(problem, cycle)}"
    if limit.source.text.casefold().startswith("demand"):
        hint += " in place of the demand"
        if problem.unit:
            pieces = SECONDS["h"] * (problem.efficiency or 1) / SECONDS[problem.unit]
            if tenths := floor(10 * pieces / (cycle * problem.tick)):
                hint += f" ({shown(Fraction(tenths, 10))} pieces an hour)"
    if can_share:
        statement = f"operators per station {operators}"
        statement += " when needed" * problem.crews_when_needed
        hint += f", let {operators} operators share it (`{statement}`)"
    bundles = " On a bundle line, `taktline allocate` shares it out." * can_share
    return f"{hint}, or split the task.{bundles}"
