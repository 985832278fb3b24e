"""Lower bounds on the objectives of a two-sided line that need no search."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import floor, inf

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.routes import always_performed, sure_tests
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.sides import LEFT, RIGHT
from rulelang.sorted_rules import SortedRules
from rulelang.support import WITH_TWO_SIDES
from stationsearch.bounds import LowerBounds, bins_needed
from stationsearch.reach import Reach


def bounds_of(problem: Problem) -> "LowerBounds | SidedBounds":
    return SidedBounds(problem) if problem.two_sided else LowerBounds(problem)


class SidedBounds:
    """Bounds from formulas. Where the problem has a rule that they do not know, each is 0.

    Without the order and the placement rules, each side is a station of a straight line.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.two_sided
        self._problem, self._sides = problem, problem.two_sided.sides
        self._apply = WITH_TWO_SIDES.covers(problem)
        self._required = always_performed(problem)
        self._sure_tests = sure_tests(problem)

    def after(self, settled: tuple[Value, ...]) -> Value:
        """A bound on the next objective, among the balances with these values of the first ones."""
        if not self._apply:
            return 0
        problem = self._problem
        known = {name: int(v) for name, v in zip(problem.objectives, settled, strict=False)}
        cycle = known.get(Objective.CYCLE, problem.capacity())
        match problem.objectives[len(settled)]:
            case Objective.STATIONS:
                return max(self._stations(cycle), -(-known.get(Objective.OPERATORS, 0) // 2))
            case Objective.OPERATORS:
                return self._operators(cycle)
            case Objective.CYCLE:
                stations = known.get(Objective.STATIONS, problem.most_stations)
                return self._cycle(stations, known.get(Objective.OPERATORS, problem.most_operators))
            case Objective.MACHINES:
                return self._as_straight(cycle, Objective.MACHINES).after(())
        return 0

    def rule_out_every_balance(self) -> bool:
        problem = self._problem
        return self._apply and not self._may_fit(
            problem.capacity(), problem.most_stations, problem.most_operators
        )

    def _may_fit(self, cycle: int, stations: int | None, operators: int | None) -> bool:
        return (
            all(self._problem.tasks[task].time <= cycle for task in self._required)
            and not self._as_straight(cycle, Objective.OPERATORS).rule_out_every_balance()
            and self._operators(cycle) <= (operators or inf)
            and (stations is None or self._stations(cycle) <= stations)
        )

    def _as_straight(self, cycle: int, objective: Objective) -> LowerBounds:
        kept = kinds.Choice, kinds.ContentLimit, kinds.OwnLimit
        problem = replace(self._problem, objectives=(objective,))
        assert self._problem.two_sided
        limit = kinds.CycleLimit(Fraction(max(1, cycle)), self._problem.two_sided.source)
        rules = (rule for rule in problem.constraints if isinstance(rule, kept))
        return LowerBounds(problem.with_constraints([*rules, limit]))

    def _on_each_side(self, cycle: int) -> list[int]:
        """The operators that the tasks of the left need, and those of the right."""
        tasks = self._problem.tasks
        times = (
            [tasks[task].time for task in self._required if self._sides[task] == side]
            for side in (LEFT, RIGHT)
        )
        return [bins_needed(own, cycle) if own else 0 for own in times]

    def _operators(self, cycle: int) -> int:
        as_straight = self._as_straight(cycle, Objective.OPERATORS).after(())
        return max(floor(as_straight), sum(self._on_each_side(cycle)), self._kept_apart)

    def _stations(self, cycle: int) -> int:
        heads, tails = (reach.stations(cycle) for reach in self._reaches)
        for test in self._sure_tests:
            if isinstance(test, logic.At):
                heads[test.task] = max(heads[test.task], test.first)
        spans = (heads[task] + tails[task] - 1 for task in self._required)
        paired = -(-self._operators(cycle) // 2)
        return max(paired, self._kept_apart, *self._on_each_side(cycle), *spans)

    @cached_property
    def _kept_apart(self) -> int:
        """The size of a set of tasks, found greedily, of which no two may share a station."""
        others = defaultdict[int, set[int]](set)
        for test in self._sure_tests:
            match test:
                case logic.Not(logic.Within(one, other)) if one != other:
                    others[one].add(other)
                    others[other].add(one)
        count, left = 0, set(others)
        while left:
            count += 1
            left &= others[max(left, key=lambda task: len(others[task]))]
        return count

    def _cycle(self, stations: int | None, operators: int | None) -> int:
        """By bisection, which ends just above a cycle that is too short, and so any shorter is."""
        low, high = 0, self._problem.capacity()
        while low < high:
            middle = (low + high) // 2
            if self._may_fit(middle, stations, operators):
                high = middle
            else:
                low = middle + 1
        return low

    @cached_property
    def _reaches(self) -> tuple[Reach, Reach]:
        """From the start of the line and from its end."""
        times = [task.time for task in self._problem.tasks]
        pairs = ((arc.before, arc.after) for arc in SortedRules(self._problem).arcs)
        arcs = [pair for pair in pairs if self._required.issuperset(pair)]
        if not all(logic.is_monotone(r.condition) for r in self._problem.all(kinds.Precedence)):
            arcs = []  # A check's `not` asks only that one task starts before the other ends.
        turned = [(later, earlier) for earlier, later in arcs]
        return Reach(times, self._sides, arcs), Reach(times, self._sides, turned)
