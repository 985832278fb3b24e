"""What parallel lines need when no station is shared, and so what sharing saves."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.problem import Objective, Problem
from stationsearch.clock import Clock
from stationsearch.incumbent import Incumbent


@dataclass(frozen=True, slots=True)
class LineAlone:
    name: str
    operators: int
    stations: int


@dataclass(frozen=True, slots=True)
class LinesAlone:
    """The lines, each balanced by the same method for the same cycle."""

    operators: int
    stations: int
    saving: int
    """The operators that sharing saves. A heuristic can make it negative."""
    proved: bool
    """Whether the lines alone can do with no fewer."""
    lines: tuple[LineAlone, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"lines": [asdict(line) for line in self.lines]}


@dataclass(frozen=True)
class Unshared:
    """The balances of the lines alone, one after the other."""

    balance: Balance
    proved: bool

    def against(self, shared: Figures) -> LinesAlone:
        (parallel,) = shared.problem.all(kinds.ParallelLines)
        operators, stations, line = Counter[int](), Counter[int](), 0
        # An empty station belongs to the line of the next one that has work.
        for station in reversed(self.balance.stations):
            line = parallel.line_of[station.tasks[0]] if station.tasks else line
            operators[line] += station.operators
            stations[line] += 1
        lines = (
            LineAlone(name, operators[n], stations[n]) for n, name in enumerate(parallel.lines)
        )
        saving = self.balance.operators - shared.balance.operators
        return LinesAlone(operators.total(), stations.total(), saving, self.proved, tuple(lines))


def has_lines_to_compare(problem: Problem) -> bool:
    parallel = problem.one(kinds.ParallelLines)
    return parallel is not None and len(set(parallel.line_of)) > 1


def balance_alone(
    shared: Figures, clock: Clock, run: Callable[[Incumbent], None]
) -> Unshared | None:
    """None if `run` finds no balance for some line."""
    parts = list(_parts(shared))
    stations, proved = list[Station](), True
    for index, (tasks, problem) in enumerate(parts):
        incumbent = Incumbent(problem, Clock(clock.remaining / (len(parts) - index)))
        run(incumbent)
        best, goals = incumbent.snapshot()
        if best is None:
            return None
        proved &= all(goal.is_proved for goal in goals)
        for station in best.balance.stations:
            stations.append(Station(tuple(tasks[t] for t in station.tasks), station.operators))
    return Unshared(Balance(tuple(stations)), proved)


def _parts(shared: Figures) -> Iterator[tuple[list[int], Problem]]:
    """Each line as a problem, with the numbers that its tasks have in the whole one.

    Lines that a rule ties to each other stay one problem, in which they are no neighbours.
    """
    whole = shared.problem
    (parallel,) = whole.all(kinds.ParallelLines)
    dropped = (kinds.StationLimit, kinds.OperatorLimit, kinds.Preference)
    rules = [rule for rule in whole.constraints if not isinstance(rule, dropped)]
    if whole.cycle_limit is None:
        staffed = zip(shared.needs, shared.balance.stations, strict=True)
        cycle = max(Fraction(need) / station.operators for need, station in staffed)
        rules.append(kinds.CycleLimit(cycle or Fraction(1), parallel.source))
    counts = [name for name in whole.objectives if name in ("stations", "operators")]
    objectives: tuple[Objective, ...] = ("operators",)
    if counts[:1] == ["stations"]:
        objectives = ("stations", "operators")

    group_of = {line: frozenset([line]) for line in parallel.line_of}
    for lines in {frozenset(parallel.line_of[t] for t in _tasks_in(rule)) for rule in rules}:
        group = frozenset[int]().union(*(group_of[line] for line in lines))
        group_of |= dict.fromkeys(group, group)
    for group in sorted(set(group_of.values()), key=min):
        tasks = [task for task, line in enumerate(parallel.line_of) if line in group]
        number = {task: index for index, task in enumerate(tasks)}
        own = (rule for rule in rules if all(task in number for task in _tasks_in(rule)))
        if len(group) == 1:
            own = (rule for rule in own if rule is not parallel)
        yield (
            tasks,
            replace(
                whole,
                tasks=tuple(whole.tasks[task] for task in tasks),
                constraints=tuple(_renumbered(rule, number) for rule in own),
                objectives=objectives,
            ),
        )


def _tasks_in(rule: kinds.Constraint) -> tuple[int, ...]:
    match rule:
        case kinds.Precedence(task, condition) | kinds.TimeRule(task, condition):
            return (task, *logic.tasks_in(condition))
        case kinds.Placement(test):
            return logic.tasks_in(test)
        case kinds.Choice():
            return tuple(rule.tasks)
    return ()


def _renumbered(rule: kinds.Constraint, number: Mapping[int, int]) -> kinds.Constraint:
    match rule:
        case kinds.Precedence(task, condition) | kinds.TimeRule(task, condition):
            return replace(rule, task=number[task], condition=_formula(condition, number))
        case kinds.Placement(test):
            return replace(rule, test=_formula(test, number))
        case kinds.Choice(routes):
            return replace(rule, routes=tuple(frozenset(number[t] for t in r) for r in routes))
        case kinds.AttributeLimit(_, amounts):
            return replace(rule, amounts=tuple(amounts[task] for task in number))
        case kinds.ParallelLines(lines, line_of):
            spaced = tuple(name for line in lines for name in (line, ""))
            return replace(rule, lines=spaced, line_of=tuple(2 * line_of[task] for task in number))
    return rule


def _formula(formula: logic.Formula, number: Mapping[int, int]) -> logic.Formula:
    match formula:
        case logic.Not(item):
            return logic.Not(_formula(item, number))
        case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
            return type(formula)(tuple(_formula(item, number) for item in items))
        case logic.Within(task, other) | logic.Before(task, other):
            return replace(formula, task=number[task], other=number[other])
    return replace(formula, task=number[formula.task])
