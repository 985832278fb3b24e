"""Finds the tasks that come before another whichever branch of its `or` rules is taken."""

from functools import reduce
from operator import and_, or_

from rulelang import logic
from rulelang.graph import members

Arcs = set[tuple[int, int]]


def demanded(condition: logic.Formula, before: list[int]) -> int:
    """As bits, the tasks that are finished where the condition holds, given those before each."""
    match condition:
        case logic.Finished(task):
            return before[task] | 1 << task
        case logic.AllOf(items):
            return reduce(or_, (demanded(item, before) for item in items), 0)
        case logic.AnyOf(items) | logic.OneOf(items) if items:
            return reduce(and_, (demanded(item, before) for item in items))
    return 0


def implied_arcs(size: int, arcs: Arcs, conditions: list[tuple[int, logic.Formula]]) -> Arcs:
    """Start from "all come before all", and drop what a rule does not demand until none changes.

    What is left holds for the first task of any valid order, and so in turn for each later one.
    """
    needs: list[list[logic.Formula]] = [[] for _ in range(size)]
    for task, condition in conditions + [(b, logic.Finished(a)) for a, b in arcs]:
        needs[task].append(condition)
    watchers: list[set[int]] = [set() for _ in range(size)]
    for task, parts in enumerate(needs):
        for named in logic.tasks_in(logic.AllOf(tuple(parts))):
            watchers[named].add(task)

    before = [(1 << size) - 1] * size
    pending = dict.fromkeys(range(size))
    while pending:
        task = next(iter(pending))
        del pending[task]
        if before[task] != (now := demanded(logic.AllOf(tuple(needs[task])), before)):
            before[task] = now
            pending.update(dict.fromkeys(watchers[task]))

    found: Arcs = set()
    for task in {task for task, _ in conditions}:
        earlier = list(members(before[task]))
        through_others = reduce(or_, (before[other] for other in earlier), 0)
        found.update((other, task) for other in earlier if not through_others >> other & 1)
    return found
