"""The one pass that sorts a problem's primitives by how an engine can keep them."""

from functools import cached_property
from typing import NamedTuple, assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.logic import Formula
from rulelang.problem import Problem


class Arc(NamedTuple):
    """Two tasks that stand in this order if both are performed."""

    before: int
    after: int
    rule: int
    is_needed: bool
    """Whether `before` must be performed, too."""


class Condition(NamedTuple):
    """A part of a task's precedence that is more than an arc."""

    task: int
    formula: Formula
    rule: int


class Test(NamedTuple):
    """A placement test that is more than an arc."""

    formula: Formula
    rule: int


class SortedRules:
    """A problem's primitives in lists. Each `rule` is an index into the problem's constraints.

    Given the `performed` tasks, the routes are fixed: what is left then names no other task, and
    each test is spelled out, and split into the parts of its `and`.
    """

    def __init__(self, problem: Problem, performed: frozenset[int] | None = None) -> None:
        self.problem = problem
        self._performed = performed
        self.arcs: list[Arc] = []
        self.conditions: list[Condition] = []
        self.tests: list[Test] = []
        self.preferences: list[tuple[kinds.Preference, int]] = []
        self.time_rules: list[tuple[kinds.TimeRule, int]] = []
        self.choices: list[tuple[kinds.Choice, int]] = []
        self.content_limits: list[tuple[kinds.SumLimit | kinds.LabelLimit, int]] = []
        self.own_limits: list[tuple[kinds.OwnLimit, int]] = []
        self.settings: dict[type, int] = {}
        """The rule of each kind of setting. Their values are properties of the problem."""
        for rule, primitive in problem.primitives:
            self._add(rule, primitive)

    @cached_property
    def windows(self) -> dict[int, tuple[int, int]]:
        """The first and last station of each task that an `at` binds, where its test applies."""
        windows: dict[int, tuple[int, int]] = {}
        for part in (part for test, _ in self.tests for part in logic.conjuncts(test)):
            if isinstance(part, logic.At):
                first, last = windows.get(part.task, (part.first, part.last))
                windows[part.task] = max(first, part.first), min(last, part.last)
        return windows

    def _add(self, rule: int, primitive: kinds.Primitive) -> None:
        match primitive:
            case kinds.Precedence(task, condition):
                if self._is_open(task):
                    for part in logic.conjuncts(self._on_routes(condition)):
                        self._add_condition(rule, task, part)
            case kinds.Placement(test):
                for part in self._parts(test):
                    self._add_test(rule, part)
            case kinds.Preference(tests, weight, source):
                parts = tuple(part for test in tests for part in self._parts(test))
                self.preferences.append((kinds.Preference(parts, weight, source), rule))
            case kinds.TimeRule(task, condition, time, source):
                if self._is_open(task):
                    timing = kinds.TimeRule(task, self._on_routes(condition), time, source)
                    self.time_rules.append((timing, rule))
            case kinds.Choice():
                if self._performed is None:
                    self.choices.append((primitive, rule))
            case kinds.SumLimit() | kinds.LabelLimit():
                self.content_limits.append((primitive, rule))
            case kinds.CycleLimit() | kinds.StationLimit() | kinds.OperatorLimit():
                self.settings[type(primitive)] = rule
            case kinds.OwnLimit():
                self.own_limits.append((primitive, rule))
            case kinds.Crew() | kinds.Confidence() | kinds.Peak() | kinds.MoveLimit():
                self.settings[type(primitive)] = rule
            case kinds.ULine() | kinds.TwoSided():
                self.settings[type(primitive)] = rule
            case _:
                assert_never(primitive)

    def _add_condition(self, rule: int, task: int, part: Formula) -> None:
        match part:
            case logic.Finished(before) if (
                self._performed is not None or before not in self.problem.optional_tasks
            ):
                self.arcs.append(Arc(before, task, rule, True))
            case logic.Not(logic.Finished(after)):
                self.arcs.append(Arc(task, after, rule, False))
            case _:
                self.conditions.append(Condition(task, part, rule))

    def _add_test(self, rule: int, test: Formula) -> None:
        match test:
            case logic.Before(first, then) | logic.Not(logic.Before(then, first)) if first != then:
                self.arcs.append(Arc(first, then, rule, False))
            case _:
                self.tests.append(Test(test, rule))

    def _is_open(self, task: int) -> bool:
        """Whether the task may be performed."""
        return self._performed is None or task in self._performed

    def _on_routes(self, condition: Formula) -> Formula:
        if self._performed is None or self._performed.issuperset(logic.tasks_in(condition)):
            return condition
        known = logic.substituted(condition, lambda a: a if self._is_open(a.task) else logic.NEVER)
        return logic.simplified(known)

    def _parts(self, test: Formula) -> list[Formula]:
        if self._performed is None:
            return [test]
        if not self._performed.issuperset(logic.tasks_in(test)):
            return []
        return list(logic.conjuncts(logic.spelled_out(test, self._performed)))
