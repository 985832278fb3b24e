"""What parallel lines need when no station is shared, and so what sharing saves."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from rulelang import constraints as kinds
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.graph import connected_groups
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import BASIC
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent


@dataclass(frozen=True, slots=True)
class LineAlone:
    """What one of the parallel lines needs by itself."""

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
    has_several = parallel is not None and len(set(parallel.line_of)) > 1
    return has_several and BASIC.plus(kinds.Peak).covers(problem)


def balance_alone(
    shared: Figures, clock: Clock, gap: Fraction, run: Callable[[Incumbent], None]
) -> Unshared | None:
    """None if `run` finds no balance for some line."""
    parts = list(_parts(shared))
    stations, proved = list[Station](), True
    for index, (tasks, problem) in enumerate(parts):
        incumbent = Incumbent(problem, Clock(clock.remaining / (len(parts) - index)), gap)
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
    counts = [objective for objective in whole.objectives if objective.is_line_size]
    objectives = tuple(dict.fromkeys([*counts[:1], Objective.OPERATORS]))
    whole = replace(whole, objectives=objectives)

    line_of = parallel.line_of
    spaced = replace(
        parallel,
        lines=tuple(name for line in parallel.lines for name in (line, "")),
        line_of=tuple(2 * line for line in line_of),
    )
    rules = [rule for rule in rules if rule is not parallel]
    ties = (pair for rule in rules for pair in pairwise(line_of[t] for t in rule.named_tasks()))
    for group in connected_groups([*ties, *zip(line_of, line_of, strict=True)]):
        tasks = [task for task, line in enumerate(line_of) if line in group]
        yield (
            tasks,
            whole.with_constraints([*rules, spaced] if group[1:] else rules).restricted(tasks),
        )
