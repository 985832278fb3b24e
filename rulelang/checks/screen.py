"""Can a task start while a condition is false? Answered for many conditions with no solver."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.scenarios import View, views, ways_to_fail
from rulelang.checks.starting import Needs
from rulelang.checks.subproblems import ASSUMED
from rulelang.logic import optimistic
from rulelang.problem import Problem

Doubt = tuple[int, logic.Formula]
"""A task, and a condition that it might start without."""


def only_order_matters(problem: Problem) -> bool:
    """Whether, given a valid balance, every order that `Needs` allows makes one.

    It has a station for each task, or else one for all. The problem has no cycle.
    """
    return not stations_matter(problem) and not problem.all(kinds.Choice) and _is_plain(problem)


def stations_matter(problem: Problem) -> bool:
    """Whether a rule about stations could forbid an order of work, whatever the cycle."""
    limits_contents = any(isinstance(rule, kinds.ContentLimit) for rule in problem.constraints)
    is_crowded = problem.most_stations is not None and limits_contents
    return is_crowded or bool(problem.all(kinds.Placement))


def _is_plain(problem: Problem) -> bool:
    return all(logic.is_monotone(rule.condition) for rule in problem.all(kinds.Precedence))


class Screen:
    """Looks at a superset of the valid orders, so where it finds no way there is none."""

    def __init__(self, rules: Iterable[kinds.Precedence], tasks: Iterable[int]) -> None:
        self.needs = Needs(rules)
        self.order = self.needs.start(tasks)
        self._views: dict[int, View] = {}
        self._seen: set[Doubt] = set()

    def leader(self, task: int) -> int:
        return task

    def _also_named(self, task: int) -> list[logic.Formula]:
        return []

    def look(self, doubts: Iterable[Doubt], problem: Problem, deadline: Deadline) -> None:
        """Prepare for these doubts. What is `given` later must come from the problem's rules."""
        asked: dict[int, list[logic.Formula]] = defaultdict(list)
        bans: dict[int, list[frozenset[int]]] = defaultdict(list)
        for task, condition in doubts:
            if (ways := ways_to_fail(condition)) is not None:
                asked[task].append(condition)
                bans[task] += ways
        stated = defaultdict(list)
        for rule in problem.all(kinds.Precedence):
            stated[rule.task].append(rule.condition)
        for view in views(self.needs, self.order, bans, deadline, self.leader):
            named = asked[view.task] + stated[view.task] + self._also_named(view.task)
            self._views[view.task] = view.narrowed(named)
            self._seen.update((view.task, condition) for condition in asked[view.task])

    def finds_a_way(self, doubt: Doubt, given: Iterable[logic.Formula]) -> bool | None:
        """Whether the task can start with `given` true and the condition false, if it looked."""
        if doubt not in self._seen:
            return None
        view = self._views[doubt[0]]
        ways = view.all & ~view.where(doubt[1])
        for formula in given:
            if not ways:
                break
            ways &= view.where(formula if logic.is_monotone(formula) else optimistic(formula))
        return bool(ways)


class StationScreen(Screen):
    """Moves whole stations of a valid balance about, so each way that it finds is a real one."""

    def __init__(self, problem: Problem, balance: Balance) -> None:
        self._leaders = {task: s.tasks[0] for s in balance.stations for task in s.tasks}
        self._position = balance.position
        self._station_needs: dict[int, list[Doubt]] = defaultdict(list)
        for rule in problem.all(kinds.Precedence):
            if rule.task in self._leaders:
                need = rule.task, self._from_outside(rule.condition, rule.task)
                self._station_needs[self.leader(rule.task)].append(need)
        super().__init__(self._station_rules(), balance.order)

    @staticmethod
    def suits(problem: Problem) -> bool:
        """No rule minds which station comes first, but for plain precedence."""
        tests = (placement.test for placement in problem.all(kinds.Placement))
        return _is_plain(problem) and all(
            isinstance(atom, logic.Within) and atom.distance == 0
            for test in tests
            for atom in logic.atoms(test)
        )

    def leader(self, task: int) -> int:
        return self._leaders.get(task, task)

    def look(self, doubts: Iterable[Doubt], problem: Problem, deadline: Deadline) -> None:
        seen_from_outside = (
            (task, self._from_outside(condition, task))
            for task, condition in doubts
            if task in self._leaders
        )
        super().look(seen_from_outside, problem, deadline)

    def finds_a_way(self, doubt: Doubt, given: Iterable[logic.Formula]) -> bool | None:
        task, condition = doubt
        if task not in self._leaders:
            return None
        mates = (own for mate, own in self._station_needs[self.leader(task)] if mate != task)
        needed = chain((self._from_outside(formula, task) for formula in given), mates)
        return super().finds_a_way((task, self._from_outside(condition, task)), needed)

    def _also_named(self, task: int) -> list[logic.Formula]:
        return [condition for _, condition in self._station_needs[self.leader(task)]]

    def _from_outside(self, formula: logic.Formula, task: int) -> logic.Formula:
        """What is left of a task's condition, given the order inside its station."""
        if isinstance(formula, logic.AllOf | logic.AnyOf):
            return type(formula)(tuple(self._from_outside(item, task) for item in formula.items))
        assert isinstance(formula, logic.Finished)
        if self.leader(formula.task) != self.leader(task):
            return formula
        return logic.ALWAYS if self._position[formula.task] < self._position[task] else logic.NEVER

    def _station_rules(self) -> Iterator[kinds.Precedence]:
        """A station's first task waits for all that the station needs, and the others for it."""
        for leader, needs in self._station_needs.items():
            yield from (kinds.Precedence(leader, condition, ASSUMED) for _, condition in needs)
        for task, leader in self._leaders.items():
            if task != leader:
                yield kinds.Precedence(task, logic.Finished(leader), ASSUMED)
