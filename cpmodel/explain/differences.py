"""Balances that one problem allows and another forbids or values differently, at any cycle."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.screen import Screen
from rulelang.checks.starting import pieces
from rulelang.checks.subproblems import (
    ASSUMED,
    Case,
    breaches,
    names_only,
    renumbered,
    skipping,
    starting_with,
    supposing,
    taking,
    whatever_the_cycle,
)
from rulelang.findings import Source
from rulelang.problem import Problem

_SHARE_FOR_A_QUESTION = 0.25

Hard = kinds.Precedence | kinds.Placement | kinds.Choice


@dataclass(frozen=True)
class Example:
    """A balance of the host, and the guest's rule that it breaks, in the host's task numbers."""

    balance: Balance
    rule: Hard


class Comparison:
    """Asks what the host allows and the guest does not. Rules that name a task which the host
    lacks are passed over: that task is a difference already."""

    def __init__(self, host: Problem, guest: Problem, deadline: Deadline) -> None:
        self.host, self.guest = whatever_the_cycle(host), guest
        self.unsettled: list[Source] = []
        named = ((own, host.counterpart(task)) for own, task in enumerate(guest.tasks))
        self.number = {own: hosts for own, hosts in named if hosts is not None}
        self._deadline = deadline

    def broken_rules(self) -> Iterator[Example]:
        """One example for each task of a precedence rule, and for each other statement."""
        stated = {_meaning(rule) for rule in _hard_rules(self.host)}
        rules = [rule for rule in self._in_host(_hard_rules(self.guest)) if isinstance(rule, Hard)]
        rules = [rule for rule in rules if _meaning(rule) not in stated]
        screen = Screen(self.host.all(kinds.Precedence), range(len(self.host.tasks)))
        doubts = [(r.task, r.condition) for r in rules if isinstance(r, kinds.Precedence)]
        screen.look(doubts, self.host, self._deadline)
        shown = set()
        for rule in rules:
            if isinstance(rule, kinds.Precedence):
                given = (need.condition for need in screen.needs.of[rule.task])
                if screen.finds_a_way((rule.task, rule.condition), given) is False:
                    continue
            elif (rule.source, type(rule)) in shown:
                continue
            if balance := self._find(breaches(rule), rule.source):
                shown.add((rule.source, type(rule)))
                yield Example(balance, rule)

    def skipped_tasks(self) -> Iterator[tuple[int, Balance]]:
        """The guest's required tasks that the host can do without."""
        for own, task in self.number.items():
            if task not in self.host.optional_tasks or own in self.guest.optional_tasks:
                continue
            if balance := self._find([skipping([task])], self.guest.tasks[own].source):
                yield own, balance

    def other_time(self, own: int, scale: Fraction) -> Balance | None:
        """A balance in which the guest gives its task another time. A guest's tick is `scale`."""
        task = self.number[own]
        ours = [rule for rule in self.host.all(kinds.TimeRule) if rule.task == task]
        stated = (rule for rule in self.guest.all(kinds.TimeRule) if rule.task == own)
        theirs = [rule for rule in self._in_host(stated) if isinstance(rule, kinds.TimeRule)]
        declared, guests = self.host.tasks[task].time, self.guest.tasks[own].time
        cases = (
            starting_with(task, logic.AllOf((taking(a, declared, ours), taking(b, guests, theirs))))
            for a in sorted({declared, *(rule.time for rule in ours)})
            for b in sorted({guests, *(rule.time for rule in theirs)})
            if a != b * scale
        )
        return self._find(cases, self.guest.tasks[own].source)

    def other_cost(self) -> tuple[Balance, list[Source]] | None:
        """A balance whose unmet preferences weigh differently, and those preferences."""
        weights: dict[frozenset[logic.Formula], Fraction] = defaultdict(Fraction)
        wishes = defaultdict(list)
        guests = self._in_host(self.guest.all(kinds.Preference))
        shared = set(self.number.values())
        ours = (wish for wish in self.host.all(kinds.Preference) if names_only(wish, shared))
        for side, step in ((ours, self.host.weight_step), (guests, -self.guest.weight_step)):
            for wish in side:
                if isinstance(wish, kinds.Preference):
                    key = frozenset(map(_plain, wish.tests))
                    weights[key] += wish.weight * step
                    wishes[key].append(wish)
        return self._uneven([(wishes[key], weight) for key, weight in weights.items() if weight])

    def _uneven(
        self, wishes: list[tuple[list[kinds.Preference], Fraction]]
    ) -> tuple[Balance, list[Source]] | None:
        """Tries each possible set of unmet preferences; those in both problems have cancelled."""
        pending: list[tuple[Case, tuple[bool, ...]]] = [([], ())] if wishes else []
        while pending:
            case, unmet = pending.pop()
            balance = self._find([case], wishes[0][0][0].source)
            if balance is None:
                continue
            if len(unmet) < len(wishes):
                wish = wishes[len(unmet)][0][0]
                met = (kinds.Placement(test, ASSUMED) for test in wish.tests)
                pending.append(([*case, *met], (*unmet, False)))
                pending += ((case + breach, (*unmet, True)) for breach in breaches(wish))
                continue
            missed = [wish for wish, is_unmet in zip(wishes, unmet, strict=True) if is_unmet]
            if sum(weight for _, weight in missed):
                return balance, [wish.source for alike, _ in missed for wish in alike]
        return None

    def _in_host(self, rules: Iterable[kinds.Constraint]) -> list[kinds.Constraint]:
        return [renumbered(r, self.number.__getitem__) for r in rules if names_only(r, self.number)]

    def _find(self, cases: Iterable[Case], source: Source) -> Balance | None:
        is_open = False
        for case in cases:
            if self._deadline.has_passed:
                is_open = True
                break
            answer = ask(supposing(self.host, case), self._deadline.share(_SHARE_FOR_A_QUESTION))
            if answer.balance:
                return answer.balance
            is_open |= not answer.is_infeasible
        self.unsettled += [source] * is_open
        return None


def _hard_rules(problem: Problem) -> Iterator[Hard]:
    for rule in problem.constraints:
        if isinstance(rule, kinds.Precedence):
            yield from pieces(rule)
        elif isinstance(rule, Hard):
            yield rule


def _meaning(rule: Hard) -> object:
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
    return formula
