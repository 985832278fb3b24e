"""Moves one task of a laid-out balance, and prices the change from only the rules that it touches.

The *penalty* of a balance is the cost of what it must not do: overloads, broken rules, and totals
above their caps. One total may be the *goal*, which costs without being a fault.
"""

from typing import NamedTuple

from stationsearch.jit.kernel import Bits, Ints, Record, Records, inlined, inner, record_type
from stationsearch.jit.randomness import random_below
from stationsearch.local_search import tables
from stationsearch.local_search.formulas import (
    count_in_the_way,
    is_in_the_way,
    order_shortfall,
    time_taken,
)
from stationsearch.local_search.tables import SKIPPED, RuleTables, Workspace, is_performed, need_of
from stationsearch.local_search.tallies import admit, clear, excess, most_crew, past_peak

STATION_SHIFT = 32
"""Here a rank is the leg, shifted, plus any offset: a task moves and no other is renumbered.
The legs are the stations, and on a U-line go on with the same stations in reverse."""

TOTALS = OPERATORS, MACHINES, UNMET, SQUARES, STATIONS_USED, MOVED = range(6)
FIRST_LINE_SUM = len(TOTALS)
"""After these totals comes one for each content limit: its sum over the line."""
NO_GOAL = -1
_ROUNDING = 1e-9
TOTAL = record_type("", "value cap price weight")

CHECK_COST = record_type("", "cost weight")
"""The cost of a check. Its weight grows while it is broken, so that the search moves on."""

STATE = record_type(
    "slots legs goal counts_moves faults conflicts moved steps kept_at",
    "time_price rule_price level sign max_gain penalty kept_penalty kept_goal",
)
"""`squares` are `sign` times the squared distances of paces from `level`. `max_gain` is the most
that a move is taken to gain on the totals but `squares`."""

UNDO = record_type("task rank")


class SearchState(NamedTuple):
    """The prices and costs of one run of the search, and the best balance that it has seen."""

    state: Record
    totals: Records
    check_costs: Records
    conflict_tasks: Ints
    """Tasks that have a part in the penalty."""
    homes: Ints
    """For each station of today, the one that it is paired with for this run; 0 for none."""
    undo: Records
    kept_ranks: Ints
    kept_crews: Ints
    chance: Bits


@inlined
def _add_to_total(search: SearchState, which: int, change: float) -> float:
    total = search.totals[which]
    before = max(total.value, total.cap)
    total.value += change
    return float((max(total.value, total.cap) - before) * total.price * total.weight)


@inlined
def _add_penalty(state: Record, old: float, new: float) -> float:
    state.faults += int(new > 0) - int(old > 0)
    state.penalty += new - old
    return new - old


@inlined
def overload_of(state: Record, need: float, room: float) -> float:
    return float((need - room) * state.time_price) if need > room else 0.0


@inlined
def squares_of(state: Record, need: float, crew: int) -> float:
    return float(state.sign * (state.level - need / crew) ** 2)


@inlined
def _add_to_line_sums(
    rules: RuleTables, space: Workspace, search: SearchState, station: int, times: int
) -> float:
    change = 0.0
    for index in range(len(rules.content_limits)):
        if rules.content_limits[index].most_in_line != tables.UNLIMITED:
            held = space.sums[station, index]
            change += _add_to_total(search, FIRST_LINE_SUM + index, times * held)
    return change


@inlined
def is_away(rules: RuleTables, search: SearchState, task: int, station: int) -> int:
    """1 if the task counts as moved at this station."""
    today = rules.tasks[task].today
    return int(today != 0 and station != 0 and station != search.homes[today])


@inner
def reprice_station(
    rules: RuleTables, space: Workspace, search: SearchState, station: int, crew: int
) -> float:
    """Price a station anew, after its tasks have changed or with another crew."""
    tally, state = space.tallies[station], search.state
    change = over_limits = 0.0
    if rules.settings.has_mix:
        machines, task = tally.machines, tally.head
        change += _add_to_line_sums(rules, space, search, station, -tally.crew)
        clear(space, station)
        while task >= 0:
            admit(rules, space, station, task)
            task = space.positions[task].next
        space.work[0] += 2 * tally.size
        over_limits = excess(rules, space, station) * state.rule_price
        change += _add_to_total(search, MACHINES, tally.machines - machines)
        crew = most_crew(rules, tally) if rules.settings.when_needed else crew
        over_limits += past_peak(rules, space, station, crew) * state.time_price
        change += _add_to_line_sums(rules, space, search, station, crew)
    if crew != tally.crew:
        change += _add_to_total(search, OPERATORS, crew - tally.crew)
    need = need_of(rules.settings, tally.load, tally.variance)
    overload, squares = overload_of(state, need, rules.room[crew]), squares_of(state, need, crew)
    change += tally.weight * _add_penalty(
        state, tally.overload + tally.excess, overload + over_limits
    )
    change += _add_to_total(search, SQUARES, squares - tally.squares)
    tally.crew, tally.overload, tally.excess, tally.squares = crew, overload, over_limits, squares
    return float(change)


@inner
def reprice_check(rules: RuleTables, space: Workspace, search: SearchState, index: int) -> float:
    check, checked = rules.checks[index], search.check_costs[index]
    if check.kind == tables.TAKES:
        position = space.positions[check.task]
        time, is_changed = time_taken(rules, space, check.task)
        is_same = time == position.time and is_changed == position.is_changed
        if is_same or not is_performed(position):
            return 0.0
        tally = space.tallies[position.station]
        tally.load += time - position.time
        position.time, position.is_changed = time, is_changed
        return reprice_station(rules, space, search, position.station, tally.crew)
    old, amount = checked.cost, order_shortfall(rules, space, check)
    if check.kind == tables.PREFERENCE:
        checked.cost = check.value if amount else 0
        return _add_to_total(search, UNMET, checked.cost - old)
    checked.cost = (1 + amount) * search.state.rule_price / 2 if amount else 0.0
    return float(checked.weight * _add_penalty(search.state, old, checked.cost))


@inlined
def leave(space: Workspace, position: Record) -> None:
    tally = space.tallies[position.station]
    tally.load -= position.time
    tally.size -= 1
    if position.previous >= 0:
        space.positions[position.previous].next = position.next
    else:
        tally.head = position.next
    if position.next >= 0:
        space.positions[position.next].previous = position.previous


@inlined
def enter(space: Workspace, task: int) -> None:
    position = space.positions[task]
    tally = space.tallies[position.station]
    tally.load += position.time
    tally.size += 1
    position.previous, position.next = -1, tally.head
    if tally.head >= 0:
        space.positions[tally.head].previous = task
    tally.head = task


@inner
def relocate(
    rules: RuleTables, space: Workspace, search: SearchState, task: int, rank: int
) -> float:
    """Give the task this rank, which may be `SKIPPED`. Its arcs are the caller's to keep."""
    position, facts = space.positions[task], rules.tasks[task]
    source, target = position.station, 0 if rank == SKIPPED else station_at(search, rank)
    old_rank, position.rank = position.rank, rank
    change = 0.0
    if source != target:
        if source:
            leave(space, position)
            change += reprice_station(rules, space, search, source, space.tallies[source].crew)
        position.station = target
        if target:
            enter(space, task)
            change += reprice_station(rules, space, search, target, space.tallies[target].crew)
        if search.state.counts_moves:
            moves = is_away(rules, search, task, target) - is_away(rules, search, task, source)
            change += _add_to_total(search, MOVED, moves)
    for row in range(len(rules.about_others)):
        node = rules.nodes[rules.about_others[row].node]
        if task == node.task or task == node.other:
            count_in_the_way(rules, space, row)
        elif is_in_the_way(space, node, old_rank, source) != is_in_the_way(
            space, node, rank, target
        ):
            space.in_the_way[row] += 1 if is_in_the_way(space, node, rank, target) else -1
            change += reprice_check(rules, space, search, rules.about_others[row].check)
    for link in range(facts.watchers, facts.watchers_end):
        index = rules.links[link]
        if rules.checks[index].kind != tables.CHOICE or not source or not target:
            change += reprice_check(rules, space, search, index)
    space.work[0] += 10 + 3 * (facts.watchers_end - facts.watchers) + len(rules.about_others)
    return change


@inlined
def try_out(
    rules: RuleTables, space: Workspace, search: SearchState, task: int, rank: int
) -> float:
    """Relocate the task so that `take_back` can undo it."""
    entry = search.undo[search.state.moved]
    entry.task, entry.rank = task, space.positions[task].rank
    search.state.moved += 1
    return relocate(rules, space, search, task, rank)


@inlined
def take_back(rules: RuleTables, space: Workspace, search: SearchState) -> None:
    for index in range(search.state.moved - 1, -1, -1):
        relocate(rules, space, search, search.undo[index].task, search.undo[index].rank)


@inlined
def window(rules: RuleTables, space: Workspace, legs: int, task: int) -> tuple[int, int]:
    """The first and the last rank at which the task keeps its arcs."""
    facts = rules.tasks[task]
    first, last = 1 << STATION_SHIFT, ((legs + 1) << STATION_SHIFT) - 1
    for index in range(facts.arcs, facts.arcs_end):
        before = space.positions[rules.arcs[index].before]
        first = max(first, before.rank + 1 if is_performed(before) else 0)
    for link in range(facts.followers, facts.followers_end):
        last = min(last, space.positions[rules.links[link]].rank - 1)
    space.work[0] += facts.arcs_end - facts.arcs + facts.followers_end - facts.followers
    return first, last


@inlined
def pick(search: SearchState, count: int) -> int:
    return random_below(search.chance, count)


@inlined
def exit_leg(search: SearchState, station: int) -> int:
    """Past the last leg, on a straight line."""
    return int(2 * search.state.slots + 1 - station)


@inlined
def station_at(search: SearchState, rank: int) -> int:
    return min(rank >> STATION_SHIFT, exit_leg(search, rank >> STATION_SHIFT))


@inlined
def stations_within(search: SearchState, first: int, last: int) -> tuple[int, int]:
    """The first and the last station that have a rank from `first` to `last`."""
    low, high = first >> STATION_SHIFT, last >> STATION_SHIFT
    slots = search.state.slots
    return min(low, exit_leg(search, high)), min(high, exit_leg(search, low), slots)


@inlined
def rank_within(search: SearchState, station: int, first: int, last: int) -> int:
    """A random rank of the station from `first` to `last`, or 0 if there is none."""
    leg = exit_leg(search, station)
    if leg > last >> STATION_SHIFT or (station >= first >> STATION_SHIFT and pick(search, 2)):
        leg = station
    first = max(first, leg << STATION_SHIFT)
    last = min(last, ((leg + 1) << STATION_SHIFT) - 1)
    return first + pick(search, last - first + 1) if first <= last else 0


@inlined
def over_cap(total: Record) -> float:
    is_over = total.value > total.cap + _ROUNDING * abs(total.cap)
    return float((total.value - total.cap) * total.price) if is_over else 0.0


@inner
def keep_if_best(space: Workspace, search: SearchState) -> None:
    state = search.state
    penalty, goal = max(state.penalty, _ROUNDING) if state.faults else 0.0, 0.0
    for which in range(len(search.totals)):
        if which == state.goal:
            goal = search.totals[which].value
        else:
            penalty += over_cap(search.totals[which])
    if penalty < state.kept_penalty or (penalty == state.kept_penalty and goal < state.kept_goal):
        state.kept_penalty, state.kept_goal, state.kept_at = penalty, goal, state.steps
        for task in range(len(space.positions)):
            search.kept_ranks[task] = space.positions[task].rank
        for station in range(1, state.slots + 1):
            search.kept_crews[station] = space.tallies[station].crew
        space.work[0] += len(space.positions) // 4
