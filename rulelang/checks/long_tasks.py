"""Tasks that fit no station."""

from collections.abc import Collection
from fractions import Fraction
from math import ceil, floor

from rulelang.checks.merging import merged
from rulelang.checks.places import TaskPlaces
from rulelang.checks.routes import always_performed
from rulelang.checks.staffing import need_of
from rulelang.checks.wording import at_efficiency, described, duration, stated_cycle, stated_peak
from rulelang.constraints import Confidence, Crew, CycleLimit, Peak, TimeRule, TwoSided, ULine
from rulelang.figures import Value
from rulelang.findings import Finding, Source, about
from rulelang.limits import MAX_CREW
from rulelang.names import name_key, written
from rulelang.problem import Problem
from rulelang.support import CHECKS_WITH_LINE_LIMITS
from rulelang.task import Model
from rulelang.units import SECONDS, shown

_SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(TwoSided, ULine, Peak)


def least_need(problem: Problem, tasks: list[int]) -> Value:
    """What a station with these tasks needs at the least."""
    return need_of(problem, tasks, sum(problem.time_ranges[task][0] for task in tasks))


def heaviest_model(problem: Problem, tasks: Collection[int]) -> tuple[int, Model]:
    """Under a peak: the load that these tasks give some model at the least, and that model."""
    loads = [sum(times[task] for task in tasks) for times in problem.least_model_times]
    return max(loads), problem.models[loads.index(max(loads))]


def long_task_findings(problem: Problem) -> dict[Source, list[Finding]]:
    """By the limit that the tasks pass: the cycle, or the peak."""
    if not _SUPPORT.covers(problem):
        return {}
    found = {limit.source: _past_cycle(problem, limit) for limit in problem.all(CycleLimit)}
    # A longer cycle raises a peak that is a share of it, so that one can wait.
    peaks = (peak for peak in problem.all(Peak) if not (peak.of_cycle and any(found.values())))
    found |= {peak.source: _past_peak(problem, peak) for peak in peaks}
    return {source: findings for source, findings in found.items() if findings}


def _past_peak(problem: Problem, peak: Peak) -> list[Finding]:
    if (limit := problem.peak_limit) is None:
        return []
    loads = {task: heaviest_model(problem, [task]) for task in sorted(always_performed(problem))}
    too_long = [task for task, (time, _) in loads.items() if time > problem.peak_rooms[-1]]
    crew, places, findings = problem.largest_crew, TaskPlaces(problem), {}
    timed = {rule.task for rule in problem.all(TimeRule)}
    for task in too_long:
        time, model = loads[task]
        message = (
            f"Task {described(problem, task)} takes {'at least ' * (task in timed)}"
            f"{duration(problem, time)} for {written(model.name)}, and the peak allows "
            f"{duration(problem, crew * limit)}{f' with {crew} operators' * (crew > 1)}"
            f"{at_efficiency(problem)}."
        )
        hint = f"Write `{stated_peak(problem, Fraction(time, crew))}`"
        if (operators := ceil(time / limit)) <= MAX_CREW and not problem.crews_when_needed:
            hint += f", let {operators} operators share it (`operators per station {operators}`)"
        sources, names = (
            [places.time(task, name_key(model.name)), peak.source],
            problem.names([task]),
        )
        hint += ", or split the task."
        findings[task] = about(sources, "task-too-long", "error", message, hint, names)
    if not findings:
        return []
    longest = findings[max(too_long, key=lambda task: loads[task][0])]
    message = f"{len(too_long):,} tasks pass the peak; this is the longest. {longest.message}"
    return merged([*findings.values()], message, longest.hint)


def _past_cycle(problem: Problem, limit: CycleLimit) -> list[Finding]:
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
    message += duration(problem, time) + " over the mix" * bool(problem.models)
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
