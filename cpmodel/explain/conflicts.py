"""Minimal sets of statements that cannot all hold, and the fewest whose removal mends them all."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from cpmodel.explain.loosening import is_limit
from cpmodel.explain.oracle import Feasibility, ask, bringing_operators
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.subproblems import is_free_choice, only, without
from rulelang.findings import Source
from rulelang.problem import Problem
from rulelang.support import BASIC_CHECKS

# Tasks that follow at the end would break `at last`, need machines and count as moves.
_SUPPORT_FOR_NAMED_TASKS = BASIC_CHECKS
# No one question may use up the time that the others need.
_SHARE_FOR_A_QUESTION = 0.25

Member = TypeVar("Member")


@dataclass(frozen=True)
class Conflict:
    """Statements that cannot all hold."""

    members: tuple[Source, ...]
    is_minimal: bool
    """False where time ran out before each member was shown to matter."""


@dataclass(frozen=True)
class Diagnosis:
    """The conflicts of a problem, and how to mend them."""

    conflicts: tuple[Conflict, ...]
    repair: tuple[Source, ...]
    """The fewest statements that take a member out of every conflict: no precedence rule for a
    conflict that has a limit in it."""
    balance: Balance | None
    """A valid balance without them. With it, the repair is proved to be enough."""


def minimal_conflict(problem: Problem, core: Iterable[Source], deadline: Deadline) -> Conflict:
    """Some of the core's statements that cannot hold. It keeps earlier rather than later ones."""
    candidates = list(core)
    rules = {constraint.source for constraint in problem.constraints if constraint.named_tasks()}
    settings = [source for source in candidates if source not in rules]
    # Too much work for the stations has nothing to do with the rules, however many there are.
    bare = ask(only(problem, settings), Deadline(0))
    if bare.is_infeasible:
        candidates = settings
    elif bare.is_feasible:
        problem = _only_named_tasks(only(problem, candidates))
    return Conflict(*_quick_xplain(candidates, partial(only, problem), deadline))


def with_fewest_copies(conflict: Problem, deadline: Deadline) -> Problem:
    """A problem that has no balance, with just those copies of its rules with groups that count."""
    copies, others = list[kinds.Constraint](), list[kinds.Constraint]()
    for rule in conflict.constraints:
        is_copy = isinstance(rule, kinds.Precedence | kinds.Placement)
        (copies if is_copy and rule.source in conflict.rules_with_groups else others).append(rule)

    def having(kept: Sequence[kinds.Constraint]) -> Problem:
        return conflict.with_constraints([*others, *kept])

    if not copies:
        return conflict
    # Mostly the other rules name the members at fault, which leaves few copies to search.
    named = {task for rule in others for task in rule.named_tasks()}
    near = [rule for rule in copies if rule.names_only(named)]
    is_enough = ask(having(near), deadline.share(_SHARE_FOR_A_QUESTION)).is_infeasible
    return having(_quick_xplain(near if is_enough else copies, having, deadline)[0])


def _quick_xplain(
    candidates: list[Member], having: Callable[[list[Member]], Problem], deadline: Deadline
) -> tuple[tuple[Member, ...], bool]:
    """Junker's QuickXplain: some that leave no balance, and whether each is known to matter."""
    unsettled = False

    def cannot_hold(members: list[Member]) -> bool:
        nonlocal unsettled
        answer = ask(having(members), deadline.share(_SHARE_FOR_A_QUESTION))
        unsettled |= not answer.is_feasible and not answer.is_infeasible
        return answer.is_infeasible

    def needed(kept: list[Member], has_grown: bool, doubtful: list[Member]) -> list[Member]:
        nonlocal unsettled
        if deadline.has_passed:
            unsettled = True
            return doubtful
        if has_grown and cannot_hold(kept):
            return []
        if len(doubtful) <= 1:
            return doubtful
        early, late = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
        of_late = needed(kept + early, True, late)
        return needed(kept + of_late, bool(of_late), early) + of_late

    return tuple(needed([], True, candidates)), not unsettled


def _only_named_tasks(problem: Problem) -> Problem:
    """With no limit on stations, tasks that no rule names can follow at the end of the line."""
    if problem.most_stations is not None or not _SUPPORT_FOR_NAMED_TASKS.covers(problem):
        return problem
    binding = (c for c in problem.constraints if not is_free_choice(c))
    named = {task for constraint in binding for task in constraint.named_tasks()}
    return (
        problem.restricted(sorted(named.union(bringing_operators(problem)))) if named else problem
    )


def diagnose(problem: Problem, answer: Feasibility, deadline: Deadline) -> Diagnosis:
    """Take a smallest hitting set out, and look for one more conflict, until there is none."""
    rank = _blame_ranks(problem)
    limits = {c.source for c in problem.constraints if is_limit(c)}
    arcs = {rule.source for rule in problem.all(kinds.Precedence)}

    def changeable(conflict: Conflict) -> list[Source]:
        kept = arcs if limits.intersection(conflict.members) else ()
        return sorted((m for m in conflict.members if m not in kept), key=rank.__getitem__)

    conflicts: list[Conflict] = []
    repair: list[Source] = []
    while answer.core is not None:
        conflicts.append(minimal_conflict(problem, answer.core, deadline))
        if not conflicts[-1].members or conflicts[-1] in conflicts[:-1]:
            break
        members = [changeable(conflict) for conflict in conflicts]
        repair = _hitting_set(members, len(repair), deadline) or [*repair, members[-1][0]]
        answer = ask(without(problem, repair), deadline.share(0.5))
        if deadline.has_passed:
            break
    return Diagnosis(tuple(conflicts), tuple(repair), answer.balance)


def _blame_ranks(problem: Problem) -> dict[Source, tuple[int, int]]:
    """By kind, and of one kind the latest first."""

    def place(rule: kinds.Constraint) -> int:
        # Limits are a planner's to change, while precedence is a fact of the product.
        later = kinds.CycleLimit, kinds.Precedence, kinds.TimeRule, kinds.Choice
        if isinstance(rule, later):
            return 2 + later.index(type(rule))
        return 0 if isinstance(rule, kinds.Placement) else 1 if is_limit(rule) else 2 + len(later)

    return {rule.source: (place(rule), -index) for index, rule in enumerate(problem.constraints)}


def _hitting_set(sets: list[list[Source]], least: int, deadline: Deadline) -> list[Source] | None:
    """One more set adds at most one to the smallest, so only the old size needs a search."""

    def within(left: list[list[Source]], size: int) -> list[Source] | None:
        if not left:
            return []
        if not size or deadline.has_passed:
            return None
        tried: list[set[int]] = []
        for member in min(left, key=len):
            hit = {index for index, members in enumerate(left) if member in members}
            if not any(hit <= earlier for earlier in tried):
                tried.append(hit)
                rest = within([s for i, s in enumerate(left) if i not in hit], size - 1)
                if rest is not None:
                    return [member, *rest]
        return None

    return within(sets, least)
