"""Turns any list of tasks into the nearest order of work that keeps precedence."""

from stationsearch.jit.kernel import Ints, inlined, inner, leaf
from stationsearch.local_search import tables
from stationsearch.local_search.formulas import order_shortfall
from stationsearch.local_search.tables import SKIPPED, RuleTables, Workspace, is_performed

# While an order is being built, a position's `station` says how the task stands, and its `next`
# counts the arcs that still hold it back.
_ABSENT, _UNSEEN, _WAITING = 0, 1, 2
# Where tasks wait for each other, conditions are given up first, and then arcs.
_KEEP_ALL, _KEEP_ARCS, _KEEP_NOTHING = range(3)


@inner
def may_start(rules: RuleTables, space: Workspace, task: int) -> bool:
    """Whether the task's conditions, apart from its arcs, hold at the rank that it has."""
    facts = rules.tasks[task]
    for index in range(facts.conditions, facts.conditions_end):
        if order_shortfall(rules, space, rules.checks[index]):
            return False
    return True


@inner
def _append_if_ready(
    rules: RuleTables, space: Workspace, task: int, order: Ints, count: int, keeping: int
) -> int:
    position = space.positions[task]
    if (
        position.station != _WAITING
        or is_performed(position)
        or (position.next and keeping < _KEEP_NOTHING)
    ):
        return count
    position.rank = count
    if keeping == _KEEP_ALL and not space.halt[0] and not may_start(rules, space, task):
        position.rank = SKIPPED
        return count
    order[count] = task
    return count + 1


@inlined
def _release(
    rules: RuleTables, space: Workspace, finished: int, order: Ints, count: int, keeping: int
) -> int:
    """Append the waiting tasks that can start now that this one is finished."""
    facts = rules.tasks[finished]
    for link in range(facts.followers, facts.followers_end):
        space.positions[rules.links[link]].next -= 1
        count = _append_if_ready(rules, space, rules.links[link], order, count, keeping)
    for link in range(facts.watchers, facts.watchers_end):
        check = rules.checks[rules.links[link]]
        if check.kind == tables.CONDITION:
            count = _append_if_ready(rules, space, check.task, order, count, keeping)
    return count


@leaf
def keep_precedence(rules: RuleTables, space: Workspace, priorities: Ints, order: Ints) -> bool:
    """Take the tasks as `priorities` lists them, each as soon as it can start, into `order`.

    Returns whether all could start. With only `and` and `or` they can if any order allows it.
    """
    positions = space.positions
    for task in range(len(positions)):
        positions[task].rank, positions[task].station, positions[task].next = SKIPPED, _ABSENT, 0
    for task in priorities:
        positions[task].station = _UNSEEN
    for index in range(len(rules.arcs)):
        arc = rules.arcs[index]
        positions[arc.after].next += positions[arc.before].station != _ABSENT
    space.work[0] += 3 * (len(priorities) + len(rules.arcs))
    count = released = 0
    for keeping in range(_KEEP_NOTHING + 1):
        for task in priorities:
            positions[task].station = _WAITING
            count = _append_if_ready(rules, space, task, order, count, keeping)
            while released < count:
                count = _release(rules, space, order[released], order, count, keeping)
                released += 1
        if count == len(priorities):
            return keeping == _KEEP_ALL
    return False
