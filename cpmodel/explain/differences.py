"""Balances that one problem allows and another forbids or values differently, at any cycle."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar, assert_never

from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.bundle_rules import BundleRule
from rulelang.checks.deadline import Deadline
from rulelang.checks.early_starts import EarlyStarts
from rulelang.checks.starting import pieces
from rulelang.checks.subproblems import (
    ASSUMED,
    Case,
    common_time,
    skipping,
    starting_with,
    supposing,
    taking,
    ways_to_break,
    whatever_the_cycle,
)
from rulelang.figures import Figures
from rulelang.findings import Source
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.resolve.two_sided import tests_the_order
from rulelang.support import CHECKS_WITH_LINE_LIMITS

SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(BundleRule, kinds.TwoSided, kinds.ULine, kinds.Peak)
"""A bundle line is compared in its `bundle_parts`."""
_SHARE_FOR_A_QUESTION = 0.25

Kind = TypeVar("Kind", bound=kinds.BaseConstraint)
HardRule = kinds.Precedence | kinds.Placement | kinds.Choice


@dataclass(frozen=True)
class Counterexample:
    """A balance of the base, and the other's rule that it breaks, in the base's task numbers."""

    balance: Balance
    rule: HardRule


class DifferenceSearch:
    """A search for what the base allows and the other does not.

    Rules that name a task which the base lacks are passed over: that task is a difference already.
    """

    def __init__(self, base: Problem, other: Problem, deadline: Deadline) -> None:
        self.base, self.other = whatever_the_cycle(base), other
        self.unsettled: list[Source] = []
        named = ((own, base.counterpart(task)) for own, task in enumerate(other.tasks))
        self.number = {own: in_base for own, in_base in named if in_base is not None}
        """From each shared task's own number in the other problem to its number in the base."""
        self._deadline = deadline
        names = [{name_key(model.name) for model in each.models} for each in (base, other)]
        self.has_same_models = bool(names[0]) and names[0] == names[1]

    def broken_rules(self) -> Iterator[Counterexample]:
        """One example for each statement; for precedence without groups, one for each task."""
        stated = {_meaning(rule) for rule in _hard_rules(self.base)}
        rules = [r for r in self._in_base(_hard_rules(self.other)) if _meaning(r) not in stated]
        starts = EarlyStarts(self.base)
        requirements = [(r.task, r.condition) for r in rules if isinstance(r, kinds.Precedence)]
        starts.prepare(requirements, self._deadline)
        shown = set()
        for rule in rules:
            is_per_task = (
                isinstance(rule, kinds.Precedence)
                and rule.source not in self.other.rules_with_groups
            )
            if (rule.source, type(rule)) in shown and not is_per_task:
                continue
            if isinstance(rule, kinds.Precedence):
                given = (need.condition for need in starts.needs.of[rule.task])
                if starts.can_start_without((rule.task, rule.condition), given) is False:
                    continue
            if balance := self._find(ways_to_break(rule), rule.source):
                shown.add((rule.source, type(rule)))
                yield Counterexample(balance, rule)

    def skipped_tasks(self) -> Iterator[tuple[int, Balance]]:
        """The other's required tasks that the base can do without."""
        for own, task in self.number.items():
            if task not in self.base.optional_tasks or own in self.other.optional_tasks:
                continue
            if balance := self._find([skipping([task])], self.other.tasks[own].source):
                yield own, balance

    def times(self, problem: Problem, task: int, changed: int | None) -> dict[str, int]:
        """What is compared of a task: its time for each model if both have the same, else one."""
        if not self.has_same_models:
            return {"": problem.tasks[task].time if changed is None else changed}
        keys = (name_key(model.name) for model in problem.models)
        return dict(zip(keys, problem.model_times(task, changed), strict=True))

    def other_time(self, own: int, scale: Fraction) -> Balance | None:
        """A balance in which the other gives its task another time. Its tick is `scale`."""
        task = self.number[own]
        ours = [rule for rule in self.base.all(kinds.TimeRule) if rule.task == task]
        theirs = self._in_base(rule for rule in self.other.all(kinds.TimeRule) if rule.task == own)
        declared, others = common_time(self.base.tasks[task]), common_time(self.other.tasks[own])

        def differ(a: int, b: int) -> bool:
            here = self.times(self.base, task, None if a == declared else a)
            there = self.times(self.other, own, None if b == others else b)
            return any(here[key] != there[key] * scale for key in here)

        cases = (
            starting_with(task, logic.AllOf((taking(a, declared, ours), taking(b, others, theirs))))
            for a in sorted({declared, *(rule.time for rule in ours)})
            for b in sorted({others, *(rule.time for rule in theirs)})
            if differ(a, b)
        )
        return self._find(cases, self.other.tasks[own].source)

    def other_cost(self) -> tuple[Balance, list[Source]] | None:
        """A balance whose unmet preferences weigh differently, and those preferences."""
        weights: dict[frozenset[logic.Formula], Fraction] = defaultdict(Fraction)
        preferences = defaultdict(list)
        others = self._in_base(self.other.all(kinds.Preference))
        shared = set(self.number.values())
        ours = (
            preference
            for preference in self.base.all(kinds.Preference)
            if preference.names_only(shared)
        )
        for side, step in ((ours, self.base.weight_step), (others, -self.other.weight_step)):
            for preference in side:
                key = frozenset(map(_plain, preference.tests))
                weights[key] += preference.weight * step
                preferences[key].append(preference)
        return self._uneven(
            [(preferences[key], weight) for key, weight in weights.items() if weight]
        )

    def _uneven(
        self, preferences: list[tuple[list[kinds.Preference], Fraction]]
    ) -> tuple[Balance, list[Source]] | None:
        """Tries each possible set of unmet preferences; those in both problems have cancelled."""
        pending: list[tuple[Case, int]] = [([], 0)] if preferences else []
        while pending:
            case, settled = pending.pop()
            balance = self._find([case], preferences[0][0][0].source)
            if balance is None:
                continue
            figures = Figures(self.base, balance)
            missed = [each for each in preferences if any(map(figures.breaks, each[0][0].tests))]
            if sum(weight for _, weight in missed):
                return balance, [preference.source for alike, _ in missed for preference in alike]
            if settled < len(preferences):
                preference = preferences[settled][0][0]
                met = (kinds.Placement(test, ASSUMED) for test in preference.tests)
                pending.append(([*case, *met], settled + 1))
                pending += ((case + breach, settled + 1) for breach in ways_to_break(preference))
        return None

    def _in_base(self, rules: Iterable[Kind]) -> list[Kind]:
        """What a two-sided base cannot be asked is passed over: the layouts differ already."""
        asked = (rule for rule in rules if not (self.base.two_sided and tests_the_order(rule)))
        return [rule.renumbered(self.number) for rule in asked if rule.names_only(self.number)]

    def _find(self, cases: Iterable[Case], source: Source) -> Balance | None:
        is_open = False
        for case in cases:
            if self._deadline.has_passed:
                is_open = True
                break
            answer = ask(supposing(self.base, case), self._deadline.share(_SHARE_FOR_A_QUESTION))
            if answer.balance:
                return answer.balance
            is_open |= not answer.is_infeasible
        self.unsettled += [source] * is_open
        return None


def _hard_rules(problem: Problem) -> Iterator[HardRule]:
    for rule in problem.constraints:
        if isinstance(rule, kinds.Precedence):
            yield from pieces(rule)
        elif isinstance(rule, HardRule):
            yield rule


def _meaning(rule: HardRule) -> object:
    """Equal for rules that differ only in the order of their words, which saves a question."""
    if isinstance(rule, kinds.Choice):
        return frozenset(rule.routes)
    if isinstance(rule, kinds.Precedence):
        return rule.task, _plain(rule.condition)
    return _plain(rule.test)


def _plain(formula: logic.Formula) -> logic.Formula:
    match formula:
        case logic.Within(task, other, distance):
            return logic.Within(min(task, other), max(task, other), distance)
        case logic.Not(item):
            return logic.Not(_plain(item))
        case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
            return type(formula)(tuple(sorted(map(_plain, items), key=repr)))
        case logic.Finished() | logic.At() | logic.Before():
            return formula
        case logic.RightAfter() | logic.AtLast() | logic.Alone():
            return formula
        case _:
            assert_never(formula)
