"""The rules among a fixed set of tasks, arranged for looking up by task."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.problem import Problem
from stationsearch.horizon import polarities


class TaskRules:
    def __init__(
        self, problem: Problem, performed: frozenset[int], wishes: Iterable[kinds.Preference] = ()
    ) -> None:
        """The `wishes` count as placement rules."""
        self.problem = problem
        self.performed = performed
        self.conditions: dict[int, list[logic.Formula]] = defaultdict(list)
        """The parts of each task's conditions that stay true once they are."""
        self.fickle: dict[int, list[logic.Formula]] = defaultdict(list)
        """The other parts, with `not` or `xor`."""
        self.followers: dict[int, list[int]] = defaultdict(list)
        """The tasks that may be waiting for each task."""
        self.may_spoil: dict[int, list[tuple[int, logic.Formula]]] = defaultdict(list)
        """For each task, the fickle parts that name it, each after the task that it belongs to."""
        self.tests: dict[int, list[logic.Formula]] = defaultdict(list)
        self.time_rules: dict[int, list[kinds.TimeRule]] = defaultdict(list)
        self.earliest: dict[int, int] = {}
        self.latest: dict[int, int] = {}
        self.due: dict[int, list[logic.Formula]] = defaultdict(list)
        """For each station, the tests with an `at` that ends there."""
        self.last_wait = 0
        """Up to this station, an `at` may call for leaving one empty."""

        for rule in problem.all(kinds.Precedence):
            if rule.task in performed:
                for part in logic.conjuncts(rule.condition):
                    self._add_condition(rule.task, part)
        for time_rule in problem.all(kinds.TimeRule):
            self.time_rules[time_rule.task].append(time_rule)
        tests = [placement.test for placement in problem.all(kinds.Placement)]
        for test in tests + [test for wish in wishes for test in wish.tests]:
            if performed.issuperset(logic.tasks_in(test)):
                for part in logic.conjuncts(test):
                    self._add_test(part)

    def followers_first(self) -> Iterator[int]:
        """Each task after its followers, except where OR rules close a circle."""
        seen = set()
        stack = [(-1, iter(sorted(self.performed)))]
        while stack:
            task = next((other for other in stack[-1][1] if other not in seen), None)
            if task is not None:
                seen.add(task)
                stack.append((task, iter(self.followers[task])))
            elif (finished := stack.pop()[0]) >= 0:
                yield finished

    def _add_condition(self, task: int, part: logic.Formula) -> None:
        match part:
            case logic.Finished(other):
                self.conditions[task].append(part)
                self.followers[other].append(task)
            case logic.Not(logic.Finished(other)):
                if other in self.performed:
                    self._add_condition(other, logic.Finished(task))
            case _:
                is_monotone = logic.is_monotone(part)
                (self.conditions if is_monotone else self.fickle)[task].append(part)
                for other in logic.tasks_in(part):
                    self.followers[other].append(task)
                    if not is_monotone:
                        self.may_spoil[other].append((task, part))

    def _add_test(self, test: logic.Formula) -> None:
        match test:
            case logic.Before(first, then) | logic.Not(logic.Before(then, first)) if first != then:
                self._add_condition(then, logic.Finished(first))
                return
            case logic.At(task, first, last):
                self.earliest[task] = max(first, self.earliest.get(task, first))
                self.latest[task] = min(last, self.latest.get(task, last))
        for task in logic.tasks_in(test):
            self.tests[task].append(test)
        for atom, wanted in polarities(test):
            if isinstance(atom, logic.At):
                self.due[atom.last].append(test)
                self.last_wait = max(self.last_wait, atom.first - 1 if wanted else atom.last)
