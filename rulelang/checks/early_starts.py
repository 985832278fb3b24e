"""Can a task start while a condition is false? Answered for many conditions with no solver."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.scenarios import Scenarios, scenarios_by_task, ways_to_fail
from rulelang.checks.starting import Prerequisites
from rulelang.checks.subproblems import ASSUMED
from rulelang.logic import optimistic
from rulelang.problem import Problem
from rulelang.support import BASIC_CHECKS

_STATION_SUPPORT = BASIC_CHECKS.plus(logic.RightAfter, logic.AtLast, logic.Alone, kinds.OwnLimit)
_ORDER_SUPPORT = _STATION_SUPPORT.plus(kinds.TwoSided, kinds.ULine)

Requirement = tuple[int, logic.Formula]
"""A task, and a condition that it might start without."""


def only_order_matters(problem: Problem) -> bool:
    """Whether, given a valid balance, every order that `Prerequisites` allows makes one.

    It has a station for each task, or else one for all. The problem has no cycle.
    """
    return not stations_matter(problem) and not problem.all(kinds.Choice) and _is_monotone(problem)


def stations_matter(problem: Problem) -> bool:
    """Whether a rule about stations could forbid an order of work, whatever the cycle."""
    limits_contents = any(isinstance(rule, kinds.ContentLimit) for rule in problem.constraints)
    is_crowded = limits_contents and bool(
        problem.most_stations or problem.most_operators or problem.all(kinds.OwnLimit)
    )
    return is_crowded or bool(problem.all(kinds.Placement)) or not _ORDER_SUPPORT.covers(problem)


def _is_monotone(problem: Problem) -> bool:
    return all(logic.is_monotone(rule.condition) for rule in problem.all(kinds.Precedence))


class EarlyStarts:
    """The ways in which tasks can start by precedence alone. Where it finds none, there is none."""

    def __init__(self, problem: Problem, needs: Prerequisites | None = None) -> None:
        self._problem = problem
        self.needs = needs or Prerequisites(problem.all(kinds.Precedence))
        self.order = self.needs.start(range(len(problem.tasks)))
        self._scenarios: dict[int, Scenarios] = {}
        self._seen: set[Requirement] = set()

    def leader(self, task: int) -> int:
        return task

    def _also_named(self, task: int) -> list[logic.Formula]:
        return []

    def prepare(self, requirements: Iterable[Requirement], deadline: Deadline) -> None:
        """Work these out in bulk. What is `given` later must come from the problem's rules."""
        asked: dict[int, list[logic.Formula]] = defaultdict(list)
        bans: dict[int, list[frozenset[int]]] = defaultdict(list)
        for task, condition in requirements:
            if (ways := ways_to_fail(condition)) is not None:
                asked[task].append(condition)
                bans[task] += ways
        stated = defaultdict(list)
        for rule in self._problem.all(kinds.Precedence):
            stated[rule.task].append(rule.condition)
        for scenarios in scenarios_by_task(self.needs, self.order, bans, deadline, self.leader):
            named = (
                asked[scenarios.task] + stated[scenarios.task] + self._also_named(scenarios.task)
            )
            self._scenarios[scenarios.task] = scenarios.narrowed(named)
            self._seen.update((scenarios.task, condition) for condition in asked[scenarios.task])

    def can_start_without(
        self, requirement: Requirement, given: Iterable[logic.Formula]
    ) -> bool | None:
        """Whether the task can start with `given` true and the condition false, if it looked."""
        if requirement not in self._seen:
            return None
        scenarios = self._scenarios[requirement[0]]
        ways = scenarios.all & ~scenarios.where(requirement[1])
        for formula in given:
            if not ways:
                break
            ways &= scenarios.where(formula if logic.is_monotone(formula) else optimistic(formula))
        return bool(ways)


class EarlyStartsByStation(EarlyStarts):
    """The ways that come of reordering the stations of a valid balance. Each is a real one."""

    def __init__(self, problem: Problem, balance: Balance) -> None:
        self._leaders = {task: s.tasks[0] for s in balance.stations for task in s.tasks}
        self._position = balance.position
        self._station_needs: dict[int, list[Requirement]] = defaultdict(list)
        for rule in problem.all(kinds.Precedence):
            if rule.task in self._leaders:
                need = rule.task, self._from_outside(rule.condition, rule.task)
                self._station_needs[self.leader(rule.task)].append(need)
        super().__init__(problem, Prerequisites(self._station_rules(len(problem.tasks))))

    @staticmethod
    def suits(problem: Problem) -> bool:
        """No rule minds which station comes first, but for plain precedence."""
        tests = (placement.test for placement in problem.all(kinds.Placement))
        return (
            _STATION_SUPPORT.covers(problem)
            and _is_monotone(problem)
            and all(
                isinstance(atom, logic.Alone)
                or (isinstance(atom, logic.Within) and not atom.distance)
                for test in tests
                for atom in logic.atoms(test)
            )
        )

    def leader(self, task: int) -> int:
        return self._leaders.get(task, task)

    def prepare(self, requirements: Iterable[Requirement], deadline: Deadline) -> None:
        seen_from_outside = (
            (task, self._from_outside(condition, task))
            for task, condition in requirements
            if task in self._leaders
        )
        super().prepare(seen_from_outside, deadline)

    def can_start_without(
        self, requirement: Requirement, given: Iterable[logic.Formula]
    ) -> bool | None:
        task, condition = requirement
        if task not in self._leaders:
            return None
        mates = (own for mate, own in self._station_needs[self.leader(task)] if mate != task)
        needed = chain((self._from_outside(formula, task) for formula in given), mates)
        return super().can_start_without((task, self._from_outside(condition, task)), needed)

    def _also_named(self, task: int) -> list[logic.Formula]:
        return [condition for _, condition in self._station_needs[self.leader(task)]]

    def _from_outside(self, formula: logic.Formula, task: int) -> logic.Formula:
        """What is left of a task's condition, given the order inside its station."""

        def settled(atom: logic.Atom) -> logic.Formula:
            if self.leader(atom.task) != self.leader(task):
                return atom
            return logic.constant(self._position[atom.task] < self._position[task])

        return logic.substituted(formula, settled)

    def _station_rules(self, count: int) -> Iterator[kinds.Precedence]:
        """A station's first task waits for all that the station needs, and the others for it."""
        for leader, needs in self._station_needs.items():
            yield from (kinds.Precedence(leader, condition, ASSUMED) for _, condition in needs)
        for task in range(count):
            if task not in self._leaders:
                yield kinds.Precedence(task, logic.NEVER, ASSUMED)
            elif task != self.leader(task):
                yield kinds.Precedence(task, logic.Finished(self.leader(task)), ASSUMED)
