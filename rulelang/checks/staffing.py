"""Each station's operators: what is stated, or else the fewest with which it is valid."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from math import sqrt
from statistics import multimode
from typing import NamedTuple

from rulelang.balance import Balance
from rulelang.figures import Figures, Value
from rulelang.problem import Problem
from rulelang.schedules import scheduled
from rulelang.sides import EITHER

StatedCrews = Mapping[int, Sequence[int]]
"""For a station's number, the operators that each of its rows in a table gives it."""


class Staffing(NamedTuple):
    """A station's operators, and how many of the rules on time and crew it breaks with them."""

    faults: int
    operators: int


def need_of(problem: Problem, tasks: Iterable[int], load: int) -> Value:
    """The load and the margin of a station with these tasks, reckoned as the verifier does."""
    variance = sum(problem.tasks[task].sd ** 2 for task in tasks) if problem.z else 0
    return load + problem.z * sqrt(variance) if variance else load


def staffing(
    problem: Problem, tasks: Sequence[int], changed: Mapping[int, int], stated: Sequence[int]
) -> Staffing:
    """For a station, given the times that `takes` has changed.

    One that no crew can manage gets the largest.
    """
    times = {task: changed.get(task, problem.tasks[task].time) for task in tasks}
    peak = problem.peak_limit
    heaviest = max(problem.model_loads(times, changed)) if peak else 0
    need = need_of(problem, times, sum(times.values()))
    allowed: Sequence[int] = range(1, problem.largest_crew + 1)
    if problem.crews_when_needed:
        allowed = [problem.crew_needed(max(times.values(), default=0))]
    is_stale = problem.crews_when_needed and len(set(stated)) > 1
    options = []
    for operators in sorted(multimode(stated)) if stated and not is_stale else allowed:
        is_over = problem.cycle_limit is not None and need > operators * problem.cycle_limit
        is_past_peak = heaviest > operators * (peak or 0)
        options.append(Staffing(is_over + is_past_peak + (operators not in allowed), operators))
        if not options[-1].faults:
            break
    return min(reversed(options), key=lambda option: option.faults)


def staffed(
    problem: Problem,
    stations: Iterable[Iterable[int]],
    stated: StatedCrews | None = None,
    exits: Container[int] = (),
) -> Balance:
    """`exits` are the tasks on the exit legs of a U-line."""
    if problem.two_sided:
        return scheduled(problem, ([(task, EITHER) for task in tasks] for tasks in stations))
    balance = Balance.of(stations, exits)
    if problem.largest_crew == 1 and not stated:
        return balance
    changed, counts = Figures(problem, balance).changed_times, stated or {}
    crews = (
        staffing(problem, s.tasks, changed, counts.get(n, ())).operators
        for n, s in enumerate(balance.stations, 1)
    )
    return Balance(tuple(replace(s, operators=next(crews)) for s in balance.stations))
