"""Turns each rule into simple demands on a balance, by guessing how it will be met."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.starting import Prerequisites
from rulelang.checks.subproblems import ASSUMED
from rulelang.graph import Arc, connected_groups
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules
from rulelang.station_fit import StationFit

# Each takes a pass over all tasks. What a question supposes comes first, and is never left out.
_MOST_DENIED = 4


class Guess:
    """One guess at how to meet the rules: what each task waits for, and where it may stand."""

    def __init__(self, problem: Problem, performed: frozenset[int], seed: int) -> None:
        self.problem = problem
        self.performed = performed
        self.apart: dict[int, set[int]] = defaultdict(set)
        self.windows: dict[int, tuple[int, float]] = {}
        self.alone: set[int] = set()
        self.follows: dict[int, int] = {}
        """For a task that comes right after another, that other."""
        self._seed = seed
        self._chance = random.Random(seed)
        self._together: list[Arc] = []
        self._at_last: set[int] = set()
        self._denied: list[logic.AboutOthers] = []
        self._rules: list[kinds.Precedence] = []
        # Precedence of `and` and `or` needs no guess, and is far too common to be sorted each time.
        to_guess: list[kinds.Constraint] = []
        for rule in problem.all(kinds.Precedence):
            if rule.task in performed:
                (self._rules if logic.is_monotone(rule.condition) else to_guess).append(rule)
        self._add_rules(SortedRules(problem.with_constraints(to_guess), performed))
        if seed > 1:
            self._rules = [replace(r, condition=self._shuffled(r.condition)) for r in self._rules]
        for test in self._denied[:_MOST_DENIED]:
            self._break(test)
        self.needs = Prerequisites(self._rules)
        self.groups = {task: group for group in connected_groups(self._together) for task in group}
        """For a task that must share its station: all that must be there."""
        self.last = self._last_station()
        self.not_next = {(t.other, t.task) for t in self._denied if isinstance(t, logic.RightAfter)}
        # With no cycle one station can do all the work, and that needs the fewest machines.
        is_sparing = problem.cycle_limit and seed % 2 == 0
        self.scarce = {limit.machine for limit in problem.all(kinds.OwnLimit) if is_sparing}
        """The machine types whose tasks wait, so that few stations get them all."""

    @cached_property
    def fit(self) -> StationFit:
        return StationFit(self.problem, self.problem.cycle_limit)

    def _shuffled(self, formula: logic.Formula) -> logic.Formula:
        """A task rests on the first alternative that is true, so this varies what it rests on."""
        if not isinstance(formula, logic.AllOf | logic.AnyOf):
            return formula
        items = self._chance.sample(formula.items, len(formula.items))
        return type(formula)(tuple(map(self._shuffled, items)))

    def _add_rules(self, rules: SortedRules) -> None:
        for arc in rules.arcs:
            self._order(arc.before, arc.after)
        for task, condition, _ in rules.conditions:
            for atom, wanted in self._literals(condition, True):
                self._order(atom.task, task, wanted)
        for placement in self.problem.all(kinds.Placement):
            if self.performed.issuperset(logic.tasks_in(placement.test)):
                for atom, wanted in self._literals(placement.test, True):
                    self._add_test(atom, wanted)
        if self.problem.all(kinds.MoveLimit):
            for task in self.performed:
                self._confine(task, self.problem.tasks[task].today, inf)

    def _order(self, task: int, other: int, is_earlier: bool = True) -> None:
        earlier, later = (task, other) if is_earlier else (other, task)
        self._rules.append(kinds.Precedence(later, logic.Finished(earlier), ASSUMED))

    def _add_test(self, atom: logic.Atom, wanted: bool) -> None:
        match atom:
            case logic.Before(task, other):
                self._order(task, other, wanted)
            case logic.Within(task, other) if not wanted:
                self.apart[task].add(other)
                self.apart[other].add(task)
            case logic.Within(task, other, distance):
                if distance == 0 or self._seed % 2 == 0:
                    self._together.append((task, other))
            case logic.At(task, first, last) if wanted:
                self._confine(task, first, last)
            case logic.At(task, first, last) if last == logic.OPEN_END or (
                first > 1 and self._seed % 2
            ):
                self._confine(task, 1, first - 1)
            case logic.At(task, _, last):
                self._confine(task, last + 1, inf)
            case logic.RightAfter() | logic.AtLast() | logic.Alone() if not wanted:
                self._denied.append(atom)
            case logic.RightAfter(task, other):
                self._order(other, task)
                self._together.append((other, task))
                self.follows[task] = other
            case logic.AtLast(task):
                self._at_last.add(task)
            case logic.Alone(task):
                self.alone.add(task)
            case logic.Finished():
                raise TypeError(f"{atom} is no placement test")
            case _:
                assert_never(atom)

    def _break(self, test: logic.AboutOthers) -> None:
        """Picks a task that the test does not name, and puts it where the test is then false."""
        needs, task = Prerequisites(self._rules), test.task
        if isinstance(test, logic.Alone):
            near = [t for rule in needs.of[task] for t in logic.tasks_in(rule.condition)]
            near += needs.successors[task]
            free = self.performed - self.alone - {task}
            if mates := sorted(free.intersection(near) or free):
                self._together.append((task, self._chance.choice(mates)))
            return
        is_next = isinstance(test, logic.RightAfter)
        earlier = test.other if isinstance(test, logic.RightAfter) else task
        order = needs.start(self.performed - {task} if is_next else self.performed)
        if earlier not in order:
            return
        if others := sorted(set(order).difference(needs.ancestry([earlier], order))):
            self._order(earlier, other := self._chance.choice(others))
            if is_next:
                self._order(other, task)
            else:
                self._add_test(logic.Within(task, other, 0), False)
        elif is_next:
            self._order(task, earlier)

    def _last_station(self) -> set[int]:
        """The tasks `at last`, with all that wait for one of these or share its station."""
        last, wanted = set[int](), self._at_last
        while wanted != last:
            last = set(self.performed).difference(self.needs.start(self.performed - wanted))
            wanted = {mate for task in last for mate in self.groups.get(task, [task])}
        return last

    def scarce_for(self, tasks: list[int]) -> set[str]:
        return self.scarce.intersection(self.problem.tasks[task].machine for task in tasks)

    def rank(self, task: int) -> int:
        """Of the tasks that can start, the lowest is next."""
        return -1 if task in self.follows else task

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
