"""Tasks that must be performed and can never start, and the circles that are to blame."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from rulelang import logic
from rulelang.checks.chains import chain_text
from rulelang.checks.deadline import Deadline
from rulelang.checks.routes import always_performed
from rulelang.checks.scenarios import finishable
from rulelang.checks.starting import Blockage, Prerequisites, blockage
from rulelang.checks.wording import (
    called,
    described,
    formula_text,
    listed,
    rule_names,
    sentence,
    task_name,
    task_names,
)
from rulelang.constraints import Precedence
from rulelang.findings import Finding, Source, about
from rulelang.graph import postorder
from rulelang.problem import Problem

# Thinning out a circle's statements takes one pass over the circle for each.
_LONGEST_TO_THIN = 60
_MOST_MENDS_TRIED = 100
_MOST_STEPS_SHOWN = 6


@dataclass(frozen=True)
class Deadlock:
    """A circle of tasks that wait for each other."""

    rules: tuple[Precedence, ...]
    """One for each task of the circle. The first is the likeliest to be wrong."""
    mends: tuple[Source, ...]
    """The statements whose removal frees the most tasks."""
    held_up: int
    """How many other tasks start once it is mended."""


def deadlocks(problem: Problem, deadline: Deadline) -> Iterator[Deadlock]:
    """Each circle, as if the earlier ones had been mended. The first is found whatever the time."""
    rules = list(problem.all(Precedence))
    required = always_performed(problem)
    everything = range(len(problem.tasks))
    needs = Prerequisites(rules)
    stuck = set(everything).difference(needs.start(everything))
    while blocked := stuck & required:
        rules = [rule for rule in rules if rule.task in stuck]
        circle = _circle(needs, stuck, min(blocked), required)
        mends = _best_mends(needs, stuck, circle)
        circle = _circle(needs, stuck, mends[0].task, required, fallback=circle)
        circle = _thinned(rules, circle, required)
        mends = _best_mends(needs, stuck, circle)
        rules = [rule for rule in rules if rule.source != mends[0].source]
        needs = Prerequisites(rules)
        freed = set(needs.start(stuck, set(everything) - stuck))
        stuck -= freed
        sources = tuple(dict.fromkeys(rule.source for rule in mends))
        ordered = dict.fromkeys([*_from(mends[0].task, circle), *(r for r, _ in circle.values())])
        yield Deadlock(tuple(ordered), sources, len(freed - circle.keys()))
        if deadline.has_passed:
            return


def _circle(
    needs: Prerequisites,
    stuck: set[int],
    start: int,
    required: set[int],
    fallback: Blockage | None = None,
) -> Blockage:
    """A short circle that stops `start`. It holds a required task, or the way to one."""
    steps, frontier = {start: 0}, [start]
    for task in frontier:
        for successor in needs.successors[task]:
            if successor in stuck and successor not in steps:
                steps[successor] = steps[task] + 1
                frontier.append(successor)
    found = blockage(needs, [start], stuck.__contains__, lambda t: steps.get(t, len(stuck)))
    root = next((t for t in _upstream_first(found) if t in required), None)
    if root is None:
        return fallback or found
    return {rule.task: found[rule.task] for rule in _from(root, found)}


def _upstream_first(found: Blockage) -> list[int]:
    """Kosaraju's order: the first task lies on a circle that waits for nothing outside it."""
    waiters: dict[int, list[int]] = {task: [] for task in found}
    for task, (_, blockers) in found.items():
        for blocker in blockers:
            waiters[blocker].append(task)
    return postorder(found, waiters)[::-1]


def _from(start: int, found: Blockage) -> tuple[Precedence, ...]:
    """The rules that stop a task, then those that stop what it waits for, and so on."""
    rules: dict[int, Precedence] = {}
    pending = [start]
    while pending:
        if (task := pending.pop()) not in rules:
            rules[task] = found[task][0]
            pending += reversed(found[task][1])
    return tuple(rules.values())


def _thinned(rules: list[Precedence], circle: Blockage, required: set[int]) -> Blockage:
    """The same fault with no statement to spare: one statement may hold several arcs."""
    sources = {rule.source for rule, _ in circle.values()}
    if len(sources) > _LONGEST_TO_THIN:
        return circle
    kept = [rule for rule in rules if rule.source in sources]
    for source in dict.fromkeys(rule.source for rule in reversed(kept)):
        fewer = [rule for rule in kept if rule.source != source]
        needs, tasks = Prerequisites(fewer), {rule.task for rule in fewer}
        stuck = tasks.difference(needs.start(tasks, needs.successors.keys() - tasks))
        if blocked := stuck & required:
            kept, circle = fewer, _circle(needs, stuck, min(blocked), required)
    return circle


def _best_mends(needs: Prerequisites, stuck: set[int], circle: Blockage) -> list[Precedence]:
    """The rules of the circle without which most tasks start, the likeliest slip first: one given
    as an option, the only one that goes against the order of the task list, or the last written."""
    rules = [rule for rule, _ in circle.values()]
    back = [rule for rule in rules if all(task > rule.task for task in circle[rule.task][1])]

    def suspicion(rule: Precedence) -> tuple[bool, bool, int]:
        place = rule.source.location
        return place.file.startswith("--"), back == [rule], place.line

    rules = sorted(rules, key=suspicion, reverse=True)[:_MOST_MENDS_TRIED]
    sources = dict.fromkeys(rule.source for rule in rules)
    waived: dict[object, int] = {source: 1 << bit for bit, source in enumerate(sources)}
    everything = (1 << len(waived)) - 1
    bits = finishable(needs, sorted(stuck), lambda _: everything, everything, waived)
    patterns = Counter(bits[task] for task in stuck)
    freed = {
        source: sum(count for pattern, count in patterns.items() if pattern & bit)
        for source, bit in waived.items()
    }
    most = max(freed.values())
    return [rule for rule in rules if freed[rule.source] == most]


def deadlock_finding(problem: Problem, deadlock: Deadlock) -> Finding:
    rules, (likeliest, *others) = deadlock.rules, deadlock.mends
    tasks = sorted(rule.task for rule in rules)
    message = f"{sentence(task_names(problem, tasks))} can never start: {waits(problem, rules)}."
    if deadlock.held_up:
        message += f" That holds up {deadlock.held_up:,} more."
    hint = f"Correct or remove {called(likeliest)}."
    if others:
        hint += f" Changing {rule_names(others, 'or')} instead would do as well."
    sources = [likeliest, *(rule.source for rule in rules)]
    return about(sources, "deadlock", "error", message, hint, problem.names(tasks))


def waits(problem: Problem, rules: tuple[Precedence, ...]) -> str:
    """`4 waits for 7 (R2) and 7 waits for 4 (R5)`."""

    def step(rule: Precedence) -> str:
        place = rule.source.location
        where = rule.source.label or place.cell or f"line {place.line}"
        if place.file.startswith("--") and not rule.source.label:
            where = place.file
        if rule.condition == logic.NEVER:
            return f"the condition of {described(problem, rule.task)} is never true ({where})"
        if isinstance(rule.condition, logic.Finished):
            needed = task_name(problem, rule.condition.task)
        else:
            needed = f"`{formula_text(problem, rule.condition)}`"
        return f"{task_name(problem, rule.task)} waits for {needed} ({where})"

    awaited = [r.condition.task for r in rules if isinstance(r.condition, logic.Finished)]
    circle = [rule.task for rule in (*rules, rules[0])]
    if len(rules) > _MOST_STEPS_SHOWN and awaited == circle[1:]:
        return f"the chain {chain_text(problem, circle[::-1])} is a circle"
    return listed(map(step, rules), most=_MOST_STEPS_SHOWN)
