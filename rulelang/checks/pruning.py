"""Cuts the precedence that the rest implies, and finds the rules that imply it. No solver."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from rulelang.checks.deadline import Deadline
from rulelang.checks.early_starts import EarlyStarts
from rulelang.checks.edits import SCOPES, Edit, RuleBase, Scope
from rulelang.checks.scenarios import Scenarios, scenarios_by_task, ways_to_fail
from rulelang.checks.starting import Prerequisites, blockage, cheapest_stop
from rulelang.constraints import Precedence
from rulelang.findings import Source


@dataclass
class Cut:
    """An edit that changes nothing, and why."""

    edit: Edit
    reasons: list[Source] | None = None
    """The other statements that make it so; none where time ran out before they were found."""
    is_never_true: bool = False
    is_dependent: bool = False
    """A reason implies it only after losing an alternative that this statement made useless."""
    given: list[Precedence] = field(default_factory=list)
    """The task's rules at the time of a cut inside one of them."""


def starts_without(starts: EarlyStarts, rules: RuleBase, edit: Edit) -> Iterable[bool | None]:
    for requirement in edit.requirements:
        yield starts.can_start_without(
            requirement, (r.condition for r in rules.given(requirement[0], edit))
        )


def prune(rules: RuleBase, deadline: Deadline) -> list[Cut]:
    """Make every cut that `EarlyStarts` can justify.

    A harmless cut leaves the valid orders as they were, so one look serves for many cuts, and only
    the rules of one task bear on each other. Only such tasks get another look.
    """
    cuts: list[Cut] = []
    touched: set[int] | None = None
    while touched != set() and not deadline.has_passed:
        made = len(cuts)
        for scope in SCOPES:
            # A rule is trimmed fully before others are held against it: as written it says less.
            tasks = touched
            while fresh := _cuts_at(rules, scope, tasks, deadline):
                cuts += fresh
                tasks = _tasks_of(fresh) if fresh[0].edit.new else set()
        touched = _tasks_of(cuts[made:])
    _explain(rules, cuts, deadline)
    return cuts


def _tasks_of(cuts: list[Cut]) -> set[int]:
    return {task for cut in cuts for task, _ in cut.edit.requirements}


def _cuts_at(
    rules: RuleBase, scope: Scope, tasks: set[int] | None, deadline: Deadline
) -> list[Cut]:
    """Cuts of one scope in the rules of these tasks, or with none given, of all."""
    if tasks == set() or deadline.has_passed:
        return []
    edits = [
        edit
        for edit in rules.edits(scope)
        if any(tasks is None or task in tasks for task, _ in edit.requirements)
    ]
    return list(_harmless(rules, edits, deadline)) if edits else []


def _harmless(rules: RuleBase, edits: list[Edit], deadline: Deadline) -> Iterable[Cut]:
    starts = EarlyStarts(rules.problem())
    starts.prepare((requirement for edit in edits for requirement in edit.requirements), deadline)
    for edit in edits:
        if deadline.has_passed:
            return
        if rules.is_current(edit) and all(
            way is False for way in starts_without(starts, rules, edit)
        ):
            given = list(rules.given(edit.requirements[0][0], edit)) if edit.new else []
            rules.apply(edit)
            yield Cut(edit, given=given)


def _explain(rules: RuleBase, cuts: list[Cut], deadline: Deadline) -> None:
    """From the rules that are left, so that no reason is itself reported as redundant."""
    starts = EarlyStarts(rules.problem())
    asked = defaultdict(list)
    for cut in cuts:
        for task, condition in cut.edit.requirements:
            asked[task].append((cut, ways_to_fail(condition) or []))
    bans = {
        task: [frozenset[int](), *(ban for _, ways in own for ban in ways)]
        for task, own in asked.items()
    }
    rank = {task: place for place, task in enumerate(starts.order)}
    reasons: dict[int, list[list[Source]]] = defaultdict(list)
    for scenarios in scenarios_by_task(starts.needs, starts.order, bans, deadline):
        columns = {ban: column for column, ban in enumerate(scenarios.bans)}
        for cut, ways in asked[scenarios.task]:
            if deadline.has_passed:
                break
            edit, given = cut.edit, cut.given or starts.needs.of[scenarios.task]
            if edit.scope == "alternative" and edit.cut and ways_to_fail(edit.cut) is not None:
                cut.is_never_true = not scenarios.where(edit.cut)
                if cut.is_never_true:
                    given, ways = [Precedence(scenarios.task, edit.cut, edit.source)], [frozenset()]
            found = [
                s for ban in ways for s in _reasons(starts, scenarios, columns[ban], given, rank)
            ]
            reasons[id(cut)].append(found)
    for cut in cuts:
        if len(reasons[id(cut)]) == len(cut.edit.requirements):
            cut.reasons = list(dict.fromkeys(s for found in reasons[id(cut)] for s in found))


def _reasons(
    starts: EarlyStarts,
    scenarios: Scenarios,
    column: int,
    given: list[Precedence],
    rank: dict[int, int],
) -> list[Source]:
    """The statements that stop a task in one of its scenarios."""
    banned = scenarios.bans[column] | {scenarios.task}

    def is_stuck(task: int) -> bool:
        return not scenarios.finished(task) >> column & 1

    def cost(task: int) -> float:
        """Few tasks, and early ones, make a short way back to the ban."""
        return 0 if task in banned else 1 + rank.get(task, 0) / (len(rank) + 1)

    rule, blockers = cheapest_stop(Prerequisites(given).of[scenarios.task], is_stuck, cost)
    stops = blockage(starts.needs, blockers, is_stuck, cost, banned)
    return [*(stop.source for stop, _ in reversed(stops.values())), rule.source]
