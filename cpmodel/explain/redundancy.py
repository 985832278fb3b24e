"""Cuts every part of the rules that changes nothing, whatever the cycle."""

from dataclasses import dataclass, field
from itertools import islice

from cpmodel.explain.conflicts import minimal_conflict
from cpmodel.explain.oracle import ask, balance_like
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.early_starts import (
    EarlyStarts,
    EarlyStartsByStation,
    only_order_matters,
    stations_matter,
)
from rulelang.checks.edits import SCOPES, Edit, RuleBase, Scope
from rulelang.checks.pruning import Cut, prune, starts_without
from rulelang.checks.scenarios import ways_to_fail
from rulelang.checks.subproblems import is_order_rule, is_paced, whatever_the_cycle
from rulelang.constraints import TaskRule
from rulelang.findings import Source
from rulelang.problem import Problem

_LEAST_SHARE = 0.1
_SHARE_FOR_THE_ORDER = 0.7


@dataclass
class Reduction:
    """A rule base after its harmless cuts, with the statements that time left in doubt."""

    rules: RuleBase
    """What is left. It allows just the balances that the problem did."""
    cuts: list[Cut]
    unsettled: list[Source] = field(default_factory=list)


def reduced(problem: Problem, deadline: Deadline) -> Reduction:
    """Make the cuts that `--fix` may make.

    Precedence and choices are held only against each other, so that the order of work outlives any
    change of the line. The other rules are then held against all that is left.
    """
    free = whatever_the_cycle(problem)
    order = RuleBase(free.with_constraints(filter(is_order_rule, free.constraints)))
    start = ask(order.problem(), deadline.share(0.5)).balance
    # Rules that allow no balance would make each other redundant.
    first = Reduction(order, prune(order, deadline) if start else [])
    others = [rule for rule in free.constraints if not is_order_rule(rule)]
    has_others = any(isinstance(rule, TaskRule) for rule in others)
    share = _SHARE_FOR_THE_ORDER if has_others else 1
    _CutSearch(first, deadline.share(share), of_order=True).run(start)

    second = Reduction(RuleBase(free.with_constraints([*order.problem().constraints, *others])), [])
    if has_others:
        start = ask(second.rules.problem(), deadline.share(0.5)).balance
        _CutSearch(second, deadline, of_order=False).run(start)
    return Reduction(second.rules, first.cuts + second.cuts, first.unsettled + second.unsettled)


def implied_by_placement(problem: Problem, left: RuleBase, deadline: Deadline) -> list[Cut]:
    """The precedence that `reduced` has left, and that rules about stations imply on this line."""
    rest = left.problem()
    if deadline.has_passed or not stations_matter(rest):
        return []
    whole = rest.with_constraints([*rest.constraints, *filter(is_paced, problem.constraints)])
    reduction = Reduction(RuleBase(whole), [])
    _CutSearch(reduction, deadline, of_order=True).run(ask(whole, deadline.share(0.5)).balance)
    placing = {rule.source for rule in whole.constraints if not is_order_rule(rule)}
    return [cut for cut in reduction.cuts if placing.intersection(cut.reasons or ())]


class _CutSearch:
    """A search that tries each possible cut: of the precedence and choices, or of the others."""

    def __init__(self, reduction: Reduction, deadline: Deadline, of_order: bool) -> None:
        self._reduction, self._rules = reduction, reduction.rules
        self._deadline, self._of_order = deadline, of_order
        self._balance = Balance(())
        self._needed: set[Edit] = set()
        self._is_pruned = True
        """Whether `EarlyStarts` has had its say on the rules as they stand."""

    def run(self, start: Balance | None) -> None:
        """Without a valid balance to start from, everything stays in doubt."""
        cuts = self._reduction.cuts
        if start is None or self._deadline.has_passed:
            self._reduction.unsettled = [edit.source for edit in self._edits("statement")][::-1]
            return
        self._balance = start
        while True:
            made = len(cuts)
            unsettled = [source for scope in SCOPES for source in self._go_through(scope)]
            if len(cuts) == made:
                self._reduction.unsettled = list(dict.fromkeys(reversed(unsettled)))
                return

    def _edits(self, scope: Scope) -> list[Edit]:
        edits = (e for e in self._rules.edits(scope) if is_order_rule(e.old[0]) == self._of_order)
        return [edit for edit in edits if edit not in self._needed]

    def _go_through(self, scope: Scope) -> list[Source]:
        """Make the harmless cuts of one scope. Returns the statements that stay in doubt."""
        edits = self._in_doubt(self._edits(scope))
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
        """Without those that `EarlyStarts` shows to matter."""
        if not any(edit.requirements for edit in edits):
            return edits
        problem = self._rules.problem()
        if only_order_matters(problem):
            if self._is_pruned:
                return [edit for edit in edits if not _is_settled_by_pruning(edit)]
            starts = EarlyStarts(problem)
        elif EarlyStartsByStation.suits(problem) and not self._deadline.has_passed:
            starts = EarlyStartsByStation(problem, self._balance)
        else:
            return edits
        starts.prepare(
            (requirement for edit in edits for requirement in edit.requirements), self._deadline
        )
        return [edit for edit in edits if not any(starts_without(starts, self._rules, edit))]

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


def _is_settled_by_pruning(edit: Edit) -> bool:
    ways = [ways_to_fail(condition) for _, condition in edit.requirements]
    return bool(ways) and None not in ways
