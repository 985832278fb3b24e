"""Cuts every part of the rules that changes nothing, whatever the cycle."""

from dataclasses import dataclass, field
from itertools import islice

from cpmodel.explain.conflicts import minimal_conflict
from cpmodel.explain.oracle import ask, balance_like
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.edits import SCOPES, Edit, RuleBase, Scope
from rulelang.checks.pruning import Cut, prune, screen_for, ways_found
from rulelang.checks.scenarios import ways_to_fail
from rulelang.checks.screen import StationScreen, only_order_matters
from rulelang.checks.subproblems import whatever_the_cycle
from rulelang.findings import Source
from rulelang.problem import Problem

_LEAST_SHARE = 0.1


@dataclass
class Reduction:
    rules: RuleBase
    """What is left. It allows just the balances that the problem did."""
    cuts: list[Cut]
    unsettled: list[Source] = field(default_factory=list)


def reduced(problem: Problem, deadline: Deadline) -> Reduction:
    """Cut what needs no solver, then ask a question for each further cut that is possible."""
    rules = RuleBase(whatever_the_cycle(problem))
    reduction = Reduction(rules, prune(rules, deadline))
    start = ask(rules.problem(), deadline.share(0.5)).balance
    if start is None or deadline.has_passed:
        reduction.unsettled = _statements(rules)
    else:
        _Questioning(reduction, start, deadline).run()
    return reduction


def _statements(rules: RuleBase) -> list[Source]:
    return [edit.source for edit in rules.edits("statement")][::-1]


class _Questioning:
    def __init__(self, reduction: Reduction, balance: Balance, deadline: Deadline) -> None:
        self._reduction, self._rules = reduction, reduction.rules
        self._balance = balance
        self._deadline = deadline
        self._needed: set[Edit] = set()
        self._is_pruned = True
        """Whether `Screen` has had its say on the rules as they stand."""

    def run(self) -> None:
        cuts = self._reduction.cuts
        while True:
            made = len(cuts)
            unsettled = [source for scope in SCOPES for source in self._go_through(scope)]
            if len(cuts) == made:
                self._reduction.unsettled = list(dict.fromkeys(reversed(unsettled)))
                return

    def _go_through(self, scope: Scope) -> list[Source]:
        """Make the harmless cuts of one scope. Returns the statements that stay in doubt."""
        edits = self._in_doubt([e for e in self._rules.edits(scope) if e not in self._needed])
        # Most parts matter, and a quick balance shows it. The time goes to the few that are left.
        edits = [edit for edit in edits if not self._plainly_matters(edit)]
        unsettled = []
        for done, edit in enumerate(edits):
            share = max(1 / (len(edits) - done + 1), _LEAST_SHARE)
            if self._rules.is_current(edit) and not self._settle(edit, share):
                unsettled.append(edit.source)
        return unsettled

    def _plainly_matters(self, edit: Edit) -> bool:
        if self._deadline.has_passed:
            return False
        questions = islice(self._rules.questions(edit), 1)
        if any(balance_like(question, self._balance) for question in questions):
            self._needed.add(edit)
        return edit in self._needed

    def _in_doubt(self, edits: list[Edit]) -> list[Edit]:
        """Without those that a screen shows to matter."""
        problem = self._rules.problem()
        if only_order_matters(problem):
            if self._is_pruned:
                return [edit for edit in edits if not _was_screened(edit)]
            screen = screen_for(self._rules)
        elif StationScreen.suits(problem) and not self._deadline.has_passed:
            screen = StationScreen(problem, self._balance)
        else:
            return edits
        screen.look((doubt for edit in edits for doubt in edit.doubts), problem, self._deadline)
        return [edit for edit in edits if not any(ways_found(screen, self._rules, edit))]

    def _settle(self, edit: Edit, share: float) -> bool:
        if self._deadline.has_passed:
            return False
        proofs, is_open = [], False
        for question in self._rules.questions(edit):
            if self._deadline.has_passed:
                return False
            answer = ask(question, self._deadline.share(share), self._balance)
            if answer.is_feasible:
                self._needed.add(edit)
                return True
            is_open |= answer.core is None
            proofs.append((question, answer.core or ()))
        if not is_open:
            self._cut(edit, proofs)
        return not is_open

    def _cut(self, edit: Edit, proofs: list[tuple[Problem, tuple[Source, ...]]]) -> None:
        explaining = self._deadline.share(0.25)
        conflicts = [minimal_conflict(question, core, explaining) for question, core in proofs]
        reasons = [source for conflict in conflicts for source in conflict.members]
        is_known = all(conflict.is_minimal for conflict in conflicts)
        self._reduction.cuts.append(Cut(edit, reasons if is_known else None))
        self._rules.apply(edit)
        self._is_pruned = False
        # The balances that showed other parts to matter may break a rule that is now stricter.
        if edit.scope == "alternative" or isinstance(edit.old[-1], kinds.Choice | kinds.TimeRule):
            self._needed.clear()


def _was_screened(edit: Edit) -> bool:
    doubts = edit.doubts
    return bool(doubts) and all(ways_to_fail(condition) is not None for _, condition in doubts)
