"""The definition of the language: which rules a balance breaks. It reads them as written."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.sides import EITHER


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken constraint, or, with none, a `flaw` in the shape of the balance itself."""

    constraint: kinds.Constraint | None
    tasks: tuple[int, ...] = ()
    station: int | None = None
    flaw: str = ""


def is_valid(problem: Problem, balance: Balance) -> bool:
    return next(violations(Figures(problem, balance)), None) is None


def violations(figures: Figures) -> Iterator[Violation]:
    yield from _flaws(figures)
    for constraint in figures.problem.constraints:
        yield from breaches(constraint, figures)


def _flaws(figures: Figures) -> Iterator[Violation]:
    problem, balance = figures.problem, figures.balance
    count = Counter(balance.order)
    for task in range(len(problem.tasks)):
        if count[task] > 1:
            yield Violation(None, (task,), flaw="repeated-task")
        if count[task] == 0 and task not in problem.optional_tasks:
            yield Violation(None, (task,), flaw="missing-task")
    for number, station in enumerate(balance.stations, 1):
        if problem.two_sided:
            if station.operators != len({slot.side for slot in station.slots}):
                yield Violation(None, station.tasks, number, flaw="staffing")
        elif station.operators < 1 or (station.operators > 1 and not problem.one(kinds.Crew)):
            yield Violation(None, station.tasks, number, flaw="staffing")
        if station.exit_count and not problem.is_u_line:
            yield Violation(None, station.exit, number, flaw="exit-leg")
    if balance.stations and not balance.stations[-1].tasks:
        yield Violation(None, (), len(balance.stations), flaw="empty-last-station")


def breaches(constraint: kinds.Constraint, figures: Figures) -> Iterator[Violation]:
    balance = figures.balance
    match constraint:
        case kinds.Precedence(task, condition):
            if task in balance.position and not figures.true_at_start(condition, task):
                yield Violation(constraint, (task,), balance.station_of[task])
        case kinds.Choice(routes):
            performed = frozenset(task for task in constraint.tasks if task in balance.position)
            if performed not in routes:
                yield Violation(constraint, tuple(sorted(performed)))
        case kinds.Placement(test):
            if figures.breaks(test):
                yield Violation(constraint, logic.tasks_in(test))
        case kinds.StationLimit(most):
            if len(balance.stations) > most:
                yield Violation(constraint)
        case kinds.OperatorLimit(most):
            if balance.operators > most:
                yield Violation(constraint)
        case kinds.OwnLimit(machine, most):
            if figures.machines_needed[machine] > most:
                users = (t for t in balance.order if figures.problem.tasks[t].machine == machine)
                yield Violation(constraint, tuple(users))
        case kinds.MoveLimit(most):
            if len(figures.moved) > most:
                yield Violation(constraint, tuple(figures.moved))
        case kinds.TimeRule() | kinds.Preference() | kinds.Confidence():
            pass  # These shape the figures and forbid nothing by themselves.
        case kinds.TwoSided():
            yield from _clashes(constraint, figures)
        case kinds.ContentLimit() if figures.problem.two_sided:
            for index, station in enumerate(balance.stations):
                for tasks in station.workplaces:
                    side = Figures(figures.problem, Balance.of([tasks]))
                    if not _station_obeys(constraint, side, 0):
                        yield Violation(constraint, tasks, index + 1)
        case kinds.ULine():
            pass  # A layout says how the other rules read a balance.
        case kinds.CycleLimit() | kinds.Crew() | kinds.Peak() | kinds.ContentLimit():
            for index, station in enumerate(balance.stations):
                if not _station_obeys(constraint, figures, index):
                    yield Violation(constraint, station.tasks, index + 1)
        case _:
            assert_never(constraint)


def _clashes(layout: kinds.TwoSided, figures: Figures) -> Iterator[Violation]:
    """Single tasks that are not on their side, and pairs that one side does at once."""
    for number, station in enumerate(figures.balance.stations, 1):
        for task, slot in zip_longest(station.tasks, station.slots):
            if not slot or slot.start < 0 or layout.sides[task] not in (slot.side, EITHER):
                yield Violation(layout, (task,), number)
        for tasks in station.workplaces if station.slots else ():
            for task, following in pairwise(tasks):
                if task != following and figures.end_of(task) > figures.start_of(following):
                    yield Violation(layout, (task, following), number)


def _station_obeys(
    constraint: kinds.CycleLimit | kinds.Crew | kinds.Peak | kinds.AnyContentLimit,
    figures: Figures,
    index: int,
) -> bool:
    station = figures.balance.stations[index]
    match constraint:
        case kinds.CycleLimit(cycle) if figures.problem.two_sided:
            return figures.needs[index] <= cycle
        case kinds.CycleLimit(cycle):
            return figures.needs[index] <= station.operators * cycle
        case kinds.Crew(most, when_needed):
            if not when_needed:
                return station.operators <= most
            longest = max((figures.times[task] for task in station.tasks), default=0)
            return station.operators == figures.problem.crew_needed(longest)
        case kinds.Peak():
            peak = figures.problem.peak_limit
            return peak is None or max(figures.model_loads[index]) <= station.operators * peak
        case kinds.MachineLimit(most):
            return len(figures.machines[index]) <= most
        case kinds.AttributeLimit(_, amounts, most):
            return sum(amounts[task] for task in station.tasks) <= most
        case kinds.ParallelLines(_, line_of):
            lines = [line_of[task] for task in station.tasks]
            return not lines or max(lines) - min(lines) <= 1
        case _:
            assert_never(constraint)
