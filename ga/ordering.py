"""Turns any list of tasks into the nearest order of work that keeps precedence."""

from ga import tables
from ga.formulas import order_shortfall
from ga.tables import SKIPPED, Layout, Rules, is_performed
from stationsearch.kernel import Ints, inlined, inner, leaf

# While an order is being built, a spot's `station` says how the task stands, and its `next`
# counts the arcs that still hold it back.
_ABSENT, _UNSEEN, _WAITING = 0, 1, 2
# Where tasks wait for each other, conditions are given up first, and then arcs.
_KEEP_ALL, _KEEP_ARCS, _KEEP_NOTHING = range(3)


@inner
def may_start(rules: Rules, layout: Layout, task: int) -> bool:
    """Whether the task's conditions, apart from its arcs, hold at the rank that it has."""
    facts = rules.tasks[task]
    for index in range(facts.conditions, facts.conditions_end):
        if order_shortfall(rules, layout, rules.checks[index]):
            return False
    return True


@inner
def _append_if_ready(
    rules: Rules, layout: Layout, task: int, order: Ints, count: int, keeping: int
) -> int:
    spot = layout.spots[task]
    if spot.station != _WAITING or is_performed(spot) or (spot.next and keeping < _KEEP_NOTHING):
        return count
    spot.rank = count
    if keeping == _KEEP_ALL and not layout.halt[0] and not may_start(rules, layout, task):
        spot.rank = SKIPPED
        return count
    order[count] = task
    return count + 1


@inlined
def _release(
    rules: Rules, layout: Layout, finished: int, order: Ints, count: int, keeping: int
) -> int:
    """Append the waiting tasks that can start now that this one is finished."""
    facts = rules.tasks[finished]
    for link in range(facts.followers, facts.followers_end):
        layout.spots[rules.links[link]].next -= 1
        count = _append_if_ready(rules, layout, rules.links[link], order, count, keeping)
    for link in range(facts.watchers, facts.watchers_end):
        check = rules.checks[rules.links[link]]
        if check.kind == tables.CONDITION:
            count = _append_if_ready(rules, layout, check.task, order, count, keeping)
    return count


@leaf
def keep_precedence(rules: Rules, layout: Layout, wishes: Ints, order: Ints) -> bool:
    """Take the tasks as `wishes` lists them, each as soon as it can start, into `order`.

    Returns whether all could start. With only `and` and `or` they can if any order allows it.
    """
    spots = layout.spots
    for task in range(len(spots)):
        spots[task].rank, spots[task].station, spots[task].next = SKIPPED, _ABSENT, 0
    for task in wishes:
        spots[task].station = _UNSEEN
    for index in range(len(rules.arcs)):
        arc = rules.arcs[index]
        spots[arc.after].next += spots[arc.before].station != _ABSENT
    layout.work[0] += 3 * (len(wishes) + len(rules.arcs))
    count = released = 0
    for keeping in range(_KEEP_NOTHING + 1):
        for task in wishes:
            spots[task].station = _WAITING
            count = _append_if_ready(rules, layout, task, order, count, keeping)
            while released < count:
                count = _release(rules, layout, order[released], order, count, keeping)
                released += 1
        if count == len(wishes):
            return keeping == _KEEP_ALL
    return False
