"""The rules among a fixed set of tasks, arranged for looking up by task."""

from collections import defaultdict
from collections.abc import Iterable

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.graph import postorder
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules


class TaskRules:
    """The sorted rules of fixed routes, indexed by task."""

    def __init__(
        self,
        problem: Problem,
        performed: frozenset[int],
        preferences: Iterable[kinds.Preference] = (),
    ) -> None:
        """The `preferences` count as placement rules."""
        self.problem = problem
        self.performed = performed
        self.conditions: dict[int, list[logic.Formula]] = defaultdict(list)
        """The parts of each task's conditions that stay true once they are."""
        self.non_monotone: dict[int, list[logic.Formula]] = defaultdict(list)
        """The other parts, with `not` or `xor`."""
        self.followers: dict[int, list[int]] = defaultdict(list)
        """The tasks that may be waiting for each task."""
        self.may_spoil: dict[int, list[tuple[int, logic.Formula]]] = defaultdict(list)
        """For each task, those parts that name it, each after the task that it belongs to."""
        self.tests: dict[int, list[logic.Formula]] = defaultdict(list)
        self.time_rules: dict[int, list[kinds.TimeRule]] = defaultdict(list)
        self.due: dict[int, list[logic.Formula]] = defaultdict(list)
        """For each station, the tests with an `at` that ends there."""
        self.last_wait = 0
        """Up to this station, an `at` may call for leaving one empty."""

        granted = [kinds.Placement(test, p.source) for p in preferences for test in p.tests]
        whole = problem.with_constraints([*problem.constraints, *granted]) if granted else problem
        rules = SortedRules(whole, performed)
        self.windows = rules.windows
        for arc in rules.arcs:
            self.conditions[arc.after].append(logic.Finished(arc.before))
            self.followers[arc.before].append(arc.after)
        for condition in rules.conditions:
            self._add_condition(condition.task, condition.formula)
        for time_rule, _ in rules.time_rules:
            self.time_rules[time_rule.task].append(time_rule)
        for test in rules.tests:
            self._add_test(test.formula)

    def followers_first(self) -> list[int]:
        """Each task after its followers, except where OR rules close a circle."""
        return postorder(sorted(self.performed), self.followers)

    def _add_condition(self, task: int, part: logic.Formula) -> None:
        is_monotone = logic.is_monotone(part)
        (self.conditions if is_monotone else self.non_monotone)[task].append(part)
        for other in logic.tasks_in(part):
            self.followers[other].append(task)
            if not is_monotone:
                self.may_spoil[other].append((task, part))

    def _add_test(self, test: logic.Formula) -> None:
        for task in logic.tasks_in(test):
            self.tests[task].append(test)
        for atom, wanted in logic.polarities(test):
            if isinstance(atom, logic.At):
                self.due[atom.last].append(test)
                self.last_wait = max(self.last_wait, atom.stations_ahead(wanted))
