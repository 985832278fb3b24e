"""How far a condition, a placement test or a choice is from holding.

A margin is above zero for what is true and below for what is false. Its size counts the stations
that tasks would have to move to change that, or the tasks that are in the way. It is at least 1.
"""

from stationsearch.jit.kernel import Ints, Record, inlined, inner, leaf
from stationsearch.local_search import tables
from stationsearch.local_search.tables import SKIPPED, RuleTables, Workspace, is_performed


@inlined
def order_margin(first: Record, second: Record, by_stations: bool) -> int:
    """Of one position being earlier than another; `by_stations`, the same station will do."""
    if not is_performed(first):
        return -1
    gap: int = second.station - first.station
    is_earlier: bool = (first.rank < second.rank) | (by_stations & (gap >= 0))
    return int(max(1, abs(gap)) * (2 * is_earlier - 1))


@inlined
def _test_margin(space: Workspace, node: Record, by_stations: bool) -> int:
    position, other = space.positions[node.task], space.positions[node.other]
    if node.kind <= tables.BEFORE:
        return order_margin(position, other, by_stations and node.kind == tables.SUPPORTS)
    if node.kind == tables.AT:
        slack = min(position.station - node.low, node.high - position.station)
    elif node.kind == tables.WITHIN:
        slack = node.high - abs(position.station - other.station)
    else:
        slack = -space.in_the_way[node.low]
        slack -= node.kind == tables.RIGHT_AFTER and position.rank <= other.rank
    return int(slack + 1 if slack >= 0 else slack)


@inlined
def is_in_the_way(space: Workspace, node: Record, rank: int, station: int) -> bool:
    """Whether a task with this place makes false a test that does not name it."""
    own, other = space.positions[node.task], space.positions[node.other]
    if rank == SKIPPED:
        return False
    if node.kind == tables.RIGHT_AFTER:
        return bool(min(own.rank, other.rank) <= rank <= max(own.rank, other.rank))
    return bool(station == own.station if node.kind == tables.ALONE else station > own.station)


@inner
def count_in_the_way(rules: RuleTables, space: Workspace, row: int) -> None:
    """For one test about other tasks."""
    node, count = rules.nodes[rules.about_others[row].node], 0
    for task in range(len(space.positions)):
        if task != node.task and task != node.other:
            position = space.positions[task]
            count += is_in_the_way(space, node, position.rank, position.station)
    space.in_the_way[row] = count
    space.work[0] += len(space.positions)


@inlined
def _joined_margin(kind: int, space: Workspace, first: int, end: int) -> int:
    true = surplus = shortage = 0
    least, most = tables.UNLIMITED, -tables.UNLIMITED
    for index in range(first, end):
        margin = space.stack[index]
        true += margin > 0
        surplus += max(margin, 0)
        shortage += min(margin, 0)
        least, most = min(least, margin), max(most, margin)
    if first == end:
        return 1 if kind == tables.ALL_OF else -1
    if kind == tables.ALL_OF:
        return shortage + max(least, 0)
    if kind == tables.ANY_OF:
        return surplus + min(most, 0)
    return min(most, 1) if true <= 1 else 1 - true


@inlined
def _formula_shortfall(
    rules: RuleTables, space: Workspace, check: Record, by_stations: bool
) -> int:
    """Zero if the formula holds or does not apply, else the size of its margin."""
    if check.task >= 0 and not is_performed(space.positions[check.task]):
        return 0
    stack, top, applies = space.stack, 0, True
    for index in range(check.nodes, check.nodes_end):
        node = rules.nodes[index]
        if node.kind < tables.NOT:
            position, other = space.positions[node.task], space.positions[node.other]
            applies &= is_performed(position) & is_performed(other)
            stack[top] = _test_margin(space, node, by_stations)
            top += 1
        elif node.kind == tables.NOT:
            stack[top - 1] = -stack[top - 1]
        elif node.kind == tables.APPLIES:
            stack[top - 1] = stack[top - 1] if applies else 1
            applies = True
        else:
            stack[top - node.low] = _joined_margin(node.kind, space, top - node.low, top)
            top += 1 - node.low
    return max(0, -int(stack[0]))


@inlined
def _route_shortfall(rules: RuleTables, space: Workspace, check: Record) -> int:
    """How many tasks must be added or dropped to be on the nearest route."""
    performed = 0
    for link in range(check.named, check.named_end):
        performed += is_performed(space.positions[rules.links[link]])
    least = tables.UNLIMITED
    for index in range(check.nodes, check.nodes_end):
        route, wrong = rules.nodes[index], performed
        for link in range(route.low, route.high):
            wrong += -1 if is_performed(space.positions[rules.links[link]]) else 1
        least = min(least, wrong)
        space.work[0] += route.high - route.low
    return least


@inlined
def shortfall(rules: RuleTables, space: Workspace, check: Record, by_stations: bool) -> int:
    space.work[0] += check.nodes_end - check.nodes
    if check.kind == tables.CHOICE:
        return _route_shortfall(rules, space, check)
    return _formula_shortfall(rules, space, check, by_stations)


@inner
def order_shortfall(rules: RuleTables, space: Workspace, check: Record) -> int:
    return shortfall(rules, space, check, False)


@inlined
def time_taken(rules: RuleTables, space: Workspace, task: int) -> tuple[int, bool]:
    """The task's time, and whether a `takes` rule gives it."""
    facts = rules.tasks[task]
    for index in range(facts.takes, facts.takes_end):
        if not order_shortfall(rules, space, rules.checks[index]):
            return int(rules.checks[index].value), True
    return int(facts.time), False


@leaf
def lay_out(rules: RuleTables, space: Workspace, order: Ints) -> int:
    """Give each task its rank and its time. Returns how many tasks are repeats."""
    for task in range(len(space.positions)):
        position = space.positions[task]
        position.rank, position.station, position.time = SKIPPED, 0, rules.tasks[task].time
    for row in range(len(space.in_the_way)):
        space.in_the_way[row] = 0
    repeats = 0
    for place in range(len(order)):
        if order[place] >= 0:
            position = space.positions[order[place]]
            repeats += is_performed(position)
            position.rank = min(position.rank, place)
    if rules.settings.has_takes:
        for task in range(len(space.positions)):
            position = space.positions[task]
            position.time, position.is_changed = time_taken(rules, space, task)
    space.work[0] += len(space.positions)
    return repeats
