"""A rule base that can be cut down, the cuts that could be made, and what each would change."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.early_starts import Requirement
from rulelang.checks.subproblems import (
    ASSUMED,
    common_time,
    skipping,
    starting_with,
    supposing,
    taking,
    ways_to_break,
)
from rulelang.constraints import TaskRule
from rulelang.findings import Source
from rulelang.problem import Problem

Scope = Literal["statement", "part", "alternative", "member"]
SCOPES: tuple[Scope, ...] = ("statement", "part", "alternative", "member")
"""Larger cuts come first: of `A -> C` and `A, B -> C`, the first is the one that can go."""


@dataclass(frozen=True)
class Edit:
    """A possible cut. It removes `old`, or with `new`, takes `cut` out of its one rule."""

    scope: Scope
    slots: tuple[int, ...]
    old: tuple[TaskRule, ...]
    new: TaskRule | None = None
    cut: logic.Formula | None = None
    siblings: logic.Formula | None = None
    """What stays of the `and` or `or` that held the cut."""

    @property
    def source(self) -> Source:
        return self.old[0].source

    @cached_property
    def slot_set(self) -> frozenset[int]:
        return frozenset(self.slots)

    @property
    def requirements(self) -> list[Requirement]:
        """It is harmless if no task can start without these; none unless it is plain precedence."""
        if not all(_is_monotone(rule) for rule in self.old):
            return []
        stricter = [self.new] if self.scope == "alternative" else self.old
        return [(r.task, r.condition) for r in stricter if isinstance(r, kinds.Precedence)]


class RuleBase:
    """A problem's constraints in numbered slots, one for each member of a rule's outer `and`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._slots: dict[int, kinds.Constraint] = {}
        self._statements: dict[Source, list[int]] = defaultdict(list)
        self._conditions: dict[int, list[int]] = defaultdict(list)
        for whole in problem.constraints:
            for part in _parts(whole):
                slot = len(self._slots)
                self._slots[slot] = part
                if isinstance(part, TaskRule) and part.source is not ASSUMED:
                    self._statements[part.source].append(slot)
                if isinstance(part, kinds.Precedence):
                    self._conditions[part.task].append(slot)

    def problem(self, edit: Edit | None = None) -> Problem:
        """As it stands, or as it would after the edit."""
        slots = dict(self._slots)
        if edit:
            _apply(slots, edit)
        return self._problem.with_constraints(slots.values())

    def apply(self, edit: Edit) -> None:
        _apply(self._slots, edit)

    def rules_of(self, source: Source) -> list[TaskRule]:
        """What is left of a statement."""
        return list(self._left(source).values())

    def _left(self, source: Source) -> dict[int, TaskRule]:
        rules = ((slot, self._slots.get(slot)) for slot in self._statements[source])
        return {slot: rule for slot, rule in rules if isinstance(rule, TaskRule)}

    def is_current(self, edit: Edit) -> bool:
        return all(self._slots.get(s) is old for s, old in zip(edit.slots, edit.old, strict=True))

    def edits(self, scope: Scope) -> Iterator[Edit]:
        """Later ones first, so that of two equal rules the repetition is the one reported."""
        optional = self.problem().optional_tasks
        for source in reversed(self._statements):
            left = self._left(source)
            # The pairs of `together` and `apart` cannot be written one by one.
            divisible = {s: r for s, r in left.items() if len(left) == 1 or not _is_pair(r)}
            if scope == "statement" and left:
                yield Edit(scope, tuple(left), tuple(left.values()))
            elif source in self._problem.rules_with_groups:
                continue  # Its copies cannot be written one by one, and the groups may change.
            elif scope == "part" and len(left) > 1:
                yield from (Edit(scope, (s,), (r,)) for s, r in reversed(divisible.items()))
            elif scope in ("alternative", "member"):
                for slot, rule in divisible.items():
                    yield from _inner_edits(scope, slot, rule, optional)

    def given(self, task: int, edit: Edit | None = None) -> Iterator[kinds.Precedence]:
        """The rules that a task obeys, before or after the edit: whichever ask for less."""
        weakening = edit if edit and edit.scope != "alternative" else None
        for slot in self._conditions[task]:
            is_cut = weakening and slot in weakening.slot_set
            rule = weakening.new if weakening and is_cut else self._slots.get(slot)
            if isinstance(rule, kinds.Precedence):
                yield rule

    def questions(self, edit: Edit) -> Iterator[Problem]:
        """The edit changes nothing just if none of these problems has a valid balance."""
        before, after = self.problem(), self.problem(edit)
        for old in edit.old:
            if isinstance(old, kinds.TimeRule):
                yield supposing(before, starting_with(old.task, _retimed(old.task, before, after)))
            elif isinstance(old, kinds.Preference) and not old.weight:
                continue
            elif edit.scope == "alternative" and edit.new:
                yield from (supposing(before, c + _met(old)) for c in ways_to_break(edit.new))
            else:
                yield from (supposing(after, case + _met(edit.new)) for case in ways_to_break(old))
        if any(isinstance(old, kinds.Choice) for old in edit.old):
            for task in sorted(before.optional_tasks - after.optional_tasks):
                yield supposing(before, skipping([task]))


def _inner_edits(
    scope: Scope, slot: int, rule: TaskRule, optional: frozenset[int]
) -> Iterator[Edit]:
    joined = logic.AnyOf if scope == "alternative" else logic.AllOf
    match rule:
        case kinds.Precedence(_, condition) | kinds.TimeRule(_, condition):
            for rest, cut, siblings in _cuts(condition, joined):
                yield Edit(scope, (slot,), (rule,), replace(rule, condition=rest), cut, siblings)
        case kinds.Placement(test) | kinds.Preference((test,)):
            named = optional.intersection(logic.tasks_in(test))
            for rest, cut, siblings in _cuts(test, joined):
                # Without an optional task's name, the rule would apply on more routes.
                if named.issubset(logic.tasks_in(rest)):
                    new = (
                        replace(rule, test=rest)
                        if isinstance(rule, kinds.Placement)
                        else replace(rule, tests=(rest,))
                    )
                    yield Edit(scope, (slot,), (rule,), new, cut, siblings)
        case kinds.Choice() | kinds.Preference():
            pass  # Routes and the pairs of a list cannot be cut one by one.
        case _:
            assert_never(rule)


def _parts(rule: kinds.Constraint) -> list[kinds.Constraint]:
    """`nothing` stays as a part, so that it can be reported."""
    if isinstance(rule, kinds.Precedence) and isinstance(rule.condition, logic.AllOf):
        items = (kinds.Precedence(rule.task, item, rule.source) for item in rule.condition.items)
        return [part for item in items for part in _parts(item)] or [rule]
    return [rule]


def _apply(slots: dict[int, kinds.Constraint], edit: Edit) -> None:
    for slot in edit.slots:
        if edit.new:
            slots[slot] = edit.new
        else:
            del slots[slot]


def _is_monotone(rule: TaskRule) -> bool:
    return isinstance(rule, kinds.Precedence) and logic.is_monotone(rule.condition)


def _is_pair(rule: TaskRule) -> bool:
    return isinstance(rule, kinds.Placement)


def _met(rule: TaskRule | None) -> list[kinds.Constraint]:
    tests = rule.tests if isinstance(rule, kinds.Preference) else ()
    return [kinds.Placement(test, ASSUMED) for test in tests]


def _retimed(task: int, before: Problem, after: Problem) -> logic.Formula:
    """The condition under which the task takes another time after the edit."""
    declared = common_time(before.tasks[task])
    old, new = ([r for r in p.all(kinds.TimeRule) if r.task == task] for p in (before, after))
    return logic.AnyOf(
        tuple(
            logic.AllOf((taking(time, declared, old), logic.Not(taking(time, declared, new))))
            for time in sorted({declared, *(rule.time for rule in old)})
        )
    )


def _cuts(
    formula: logic.Formula, joined: type[logic.AllOf | logic.AnyOf]
) -> Iterator[tuple[logic.Formula, logic.Formula, logic.Formula]]:
    """Each way to take one item out of an `and` (or an `or`): the rest, the item, its siblings."""
    if not isinstance(formula, logic.AllOf | logic.AnyOf):
        return
    items, group = formula.items, type(formula)
    places = range(len(items) - 1, -1, -1)
    if group is joined and len(items) > 1:
        for place in places:
            others = items[:place] + items[place + 1 :]
            rest = others[0] if len(others) == 1 else group(others)
            yield rest, items[place], rest
    for place in places:
        for rest, cut, siblings in _cuts(items[place], joined):
            yield group((*items[:place], rest, *items[place + 1 :])), cut, siblings
