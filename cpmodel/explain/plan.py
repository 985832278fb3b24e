"""One guess at how each rule will be met, which leaves only simple demands on a balance."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.starting import Needs
from rulelang.problem import Problem


class Plan:
    def __init__(self, problem: Problem, performed: frozenset[int], seed: int) -> None:
        self.problem = problem
        self.performed = performed
        self.groups: dict[int, list[int]] = {}
        """For a task that must share its station: all that must be there."""
        self.apart: dict[int, set[int]] = defaultdict(set)
        self.windows: dict[int, tuple[int, float]] = {}
        self._seed = seed
        self._chance = random.Random(seed)
        self._rules: list[kinds.Precedence] = []
        for rule in problem.all(kinds.Precedence):
            if rule.task in performed:
                self._add_precedence(rule)
        for placement in problem.all(kinds.Placement):
            if performed.issuperset(logic.tasks_in(placement.test)):
                for atom, wanted in self._literals(placement.test, True):
                    self._add_test(atom, wanted, placement)
        if seed > 1:
            self._rules = [replace(r, condition=self._shuffled(r.condition)) for r in self._rules]
        self.needs = Needs(self._rules)

    def _shuffled(self, formula: logic.Formula) -> logic.Formula:
        """A task rests on the first alternative that is true, so this varies what it rests on."""
        if not isinstance(formula, logic.AllOf | logic.AnyOf):
            return formula
        items = self._chance.sample(formula.items, len(formula.items))
        return type(formula)(tuple(map(self._shuffled, items)))

    def _add_precedence(self, rule: kinds.Precedence) -> None:
        if logic.is_monotone(rule.condition):
            self._rules.append(rule)
            return
        for atom, wanted in self._literals(rule.condition, True):
            if wanted:
                self._order(atom.task, rule.task, rule)
            elif atom.task in self.performed:
                self._order(rule.task, atom.task, rule)

    def _order(self, earlier: int, later: int, rule: kinds.Constraint) -> None:
        self._rules.append(kinds.Precedence(later, logic.Finished(earlier), rule.source))

    def _add_test(self, atom: logic.Atom, wanted: bool, rule: kinds.Placement) -> None:
        match atom:
            case logic.Before(task, other):
                self._order(*((task, other) if wanted else (other, task)), rule)
            case logic.Within(task, other) if not wanted:
                self.apart[task].add(other)
                self.apart[other].add(task)
            case logic.Within(task, other, distance) if distance == 0 or self._seed % 2 == 0:
                self._join(task, other)
            case logic.At(task, first, last) if wanted:
                self._confine(task, first, last)
            case logic.At(task, first, _) if first > 1 and self._seed % 2:
                self._confine(task, 1, first - 1)
            case logic.At(task, _, last):
                self._confine(task, last + 1, inf)

    def _join(self, task: int, other: int) -> None:
        group, joining = self.groups.setdefault(task, [task]), self.groups.get(other, [other])
        if joining is not group and task != other:
            group += joining
            self.groups.update(dict.fromkeys(joining, group))

    def _confine(self, task: int, first: int, last: float) -> None:
        earliest, latest = self.windows.get(task, (1, inf))
        self.windows[task] = max(first, earliest), min(last, latest)

    def _literals(self, formula: logic.Formula, wanted: bool) -> Iterator[tuple[logic.Atom, bool]]:
        """Values for some atoms, drawn so as to give the formula the wanted value."""
        if isinstance(formula, logic.Not):
            yield from self._literals(formula.item, not wanted)
        elif isinstance(formula, logic.AllOf | logic.AnyOf | logic.OneOf):
            picked = self._chance.randrange(len(formula.items) or 1)
            is_unanimous = isinstance(formula, logic.AllOf) == wanted
            for index, item in enumerate(formula.items):
                if isinstance(formula, logic.OneOf):
                    yield from self._literals(
                        item, index == picked if wanted else self._seed % 2 == 1
                    )
                elif is_unanimous or index == picked:
                    yield from self._literals(item, wanted)
        else:
            yield formula, wanted
