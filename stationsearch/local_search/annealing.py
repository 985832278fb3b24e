"""Annealing over moves, swaps, changes of route and changes of crew."""

from math import log

import numpy as np

from stationsearch.jit.kernel import Ints, Record, inlined, leaf
from stationsearch.jit.randomness import random_share
from stationsearch.local_search import tables
from stationsearch.local_search.formulas import count_in_the_way
from stationsearch.local_search.moves import (
    MOVED,
    NO_GOAL,
    SQUARES,
    SearchState,
    enter,
    is_away,
    keep_if_best,
    over_cap,
    overload_of,
    pick,
    rank_within,
    reprice_check,
    reprice_station,
    squares_of,
    station_at,
    stations_within,
    take_back,
    try_out,
    window,
)
from stationsearch.local_search.tables import SKIPPED, RuleTables, Workspace, is_performed, need_of
from stationsearch.local_search.tallies import clear

_REFUSED = np.inf
_NEARBY = 3
_MOST_PARTNERS = 24
_CONFLICT_SHARE = 0.3
_WEIGHT_GROWTH = 1.1
_WEIGHT_DECAY = 0.99
_HEAVIEST = 1000.0


@inlined
def _named_task(rules: RuleTables, search: SearchState, check: Record) -> int:
    return int(rules.links[check.named + pick(search, check.named_end - check.named)])


@inlined
def _destination(
    rules: RuleTables, space: Workspace, search: SearchState, task: int, beside: int
) -> int:
    """A rank that keeps the task's arcs: near `beside`, near a task of its rules, or anywhere."""
    first, last = window(rules, space, search.state.legs, task)
    if first > last:
        return 0
    low, high = stations_within(search, first, last)
    facts = rules.tasks[task]
    way = pick(search, 4)
    if search.state.counts_moves and is_away(rules, search, task, beside) and not pick(search, 3):
        return rank_within(search, min(max(search.homes[facts.today], low), high), first, last)
    if way == 0 and facts.watchers < facts.watchers_end:
        link = facts.watchers + pick(search, facts.watchers_end - facts.watchers)
        named = _named_task(rules, search, rules.checks[rules.links[link]])
        if named != task:
            return rank_within(
                search, min(max(space.positions[named].station, low), high), first, last
            )
    if way < 3:
        beside = min(max(beside, low), high)
        low, high = max(low, beside - _NEARBY), min(high, beside + _NEARBY)
    return rank_within(search, low + pick(search, high - low + 1), first, last)


@inlined
def _load_change(
    rules: RuleTables, search: SearchState, tally: Record, load: int, variance: float
) -> float:
    """The cost of so much more work in a station, if its other faults went away."""
    need = need_of(rules.settings, tally.load + load, tally.variance + variance)
    penalty = (
        overload_of(search.state, need, rules.room[tally.crew]) - tally.overload - tally.excess
    )
    squares = squares_of(search.state, need, tally.crew) - tally.squares
    return float(tally.weight * penalty + squares * search.totals[SQUARES].price)


@inlined
def _move_or_swap(
    rules: RuleTables, space: Workspace, search: SearchState, task: int, allowed: float
) -> float:
    position, facts = space.positions[task], rules.tasks[task]
    source, rank = position.station, _destination(rules, space, search, task, position.station)
    if not rank:
        return _REFUSED
    target, partner = space.tallies[station_at(search, rank)], -1
    if station_at(search, rank) == source:
        return try_out(rules, space, search, task, rank)
    load, variance = position.time, facts.variance
    if target.size and pick(search, 3):
        partner = target.head
        for _ in range(pick(search, min(target.size, _MOST_PARTNERS))):
            partner = space.positions[partner].next
        load -= space.positions[partner].time
        variance -= rules.tasks[partner].variance

    # Most moves fail on the loads alone, which can be seen without making them.
    least_change = _load_change(rules, search, target, load, variance) - search.state.max_gain
    least_change += _load_change(rules, search, space.tallies[source], -load, -variance)
    for link in range(facts.watchers, facts.watchers_end):
        checked = search.check_costs[rules.links[link]]
        least_change -= checked.cost * checked.weight
    for row in range(len(rules.about_others)):
        checked = search.check_costs[rules.about_others[row].check]
        least_change -= checked.cost * checked.weight
    if least_change > allowed:
        return _REFUSED
    if partner < 0:
        return try_out(rules, space, search, task, rank)
    old_rank, position.rank = position.rank, rank
    first, last = window(rules, space, search.state.legs, partner)
    position.rank = old_rank
    partner_rank = rank_within(search, source, first, last)
    if not partner_rank:
        return _REFUSED
    change = try_out(rules, space, search, task, rank)
    return change + try_out(rules, space, search, partner, partner_rank)


@inlined
def _change_route(rules: RuleTables, space: Workspace, search: SearchState, task: int) -> float:
    """Take a random route of a choice that names the task, near where the old one was."""
    facts = rules.tasks[task]
    # Checks are sorted by kind, so choices come last.
    link = facts.watchers_end - 1
    while link > facts.watchers and pick(search, 2):
        link -= rules.checks[rules.links[link - 1]].kind == tables.CHOICE
    choice = rules.checks[rules.links[link]]
    route = rules.nodes[choice.nodes + pick(search, choice.nodes_end - choice.nodes)]
    change, beside, on_route = 0.0, 0, route.low
    for link in range(choice.named, choice.named_end):
        member = rules.links[link]
        beside = space.positions[member].station or beside
        if on_route < route.high and rules.links[on_route] == member:
            on_route += 1
        elif is_performed(space.positions[member]):
            change += try_out(rules, space, search, member, SKIPPED)
        if space.halt[0]:
            return _REFUSED
    for link in range(route.low, route.high):
        member = rules.links[link]
        if not is_performed(space.positions[member]):
            rank = _destination(rules, space, search, member, beside)
            if not rank or space.halt[0]:
                return _REFUSED
            change += try_out(rules, space, search, member, rank)
    return change


@inlined
def _change_crews(
    rules: RuleTables, space: Workspace, search: SearchState, task: int, allowed: float
) -> None:
    """Add or remove an operator at the task's station, and perhaps do the opposite at another."""
    here, there = space.positions[task].station, 1 + pick(search, search.state.slots)
    crew, other_crew = space.tallies[here].crew, space.tallies[there].crew
    step, largest = 2 * pick(search, 2) - 1, rules.settings.largest_crew
    if here != there and 1 <= other_crew - step <= largest and 1 <= crew + step <= largest:
        change = reprice_station(rules, space, search, here, crew + step)
        if change + reprice_station(rules, space, search, there, other_crew - step) > allowed:
            reprice_station(rules, space, search, here, crew)
            reprice_station(rules, space, search, there, other_crew)


@inlined
def _reweighted(weight: float, is_broken: bool) -> float:
    if is_broken:
        return min(weight * _WEIGHT_GROWTH, _HEAVIEST)
    return max(weight * _WEIGHT_DECAY, 1.0)


@inlined
def _mark_conflict(search: SearchState, task: int) -> None:
    if search.state.conflicts < len(search.conflict_tasks):
        search.conflict_tasks[search.state.conflicts] = task
        search.state.conflicts += 1


@inlined
def _mark_station(space: Workspace, search: SearchState, station: int) -> None:
    task = space.tallies[station].head if station else -1
    while task >= 0:
        _mark_conflict(search, task)
        task = space.positions[task].next


@inlined
def _review(rules: RuleTables, space: Workspace, search: SearchState) -> None:
    """Put more weight on what is broken, and list the tasks that could mend it."""
    search.state.conflicts = 0
    for index in range(len(rules.checks)):
        check, checked = rules.checks[index], search.check_costs[index]
        if check.kind != tables.PREFERENCE:
            checked.weight = _reweighted(checked.weight, checked.cost > 0)
        if checked.cost * checked.weight > 0 and check.named < check.named_end:
            _mark_conflict(search, _named_task(rules, search, check))
            _mark_conflict(search, _named_task(rules, search, check))
    for row in range(len(rules.about_others)):
        if search.check_costs[rules.about_others[row].check].cost > 0:
            station = space.positions[rules.nodes[rules.about_others[row].node].task].station
            _mark_station(space, search, station)
    for task in range(len(space.positions) if search.state.counts_moves else 0):
        if is_away(rules, search, task, space.positions[task].station):
            _mark_conflict(search, task)
    for station in range(1, search.state.slots + 1):
        tally = space.tallies[station]
        tally.weight = _reweighted(tally.weight, tally.overload + tally.excess > 0)
        if tally.overload + tally.excess > 0:
            _mark_station(space, search, station)
    for which in range(len(search.totals)):
        total = search.totals[which]
        total.weight = _reweighted(total.weight, which != search.state.goal and over_cap(total) > 0)
    space.work[0] += len(rules.checks) + search.state.slots


@leaf
def start_from(
    rules: RuleTables, space: Workspace, search: SearchState, ranks: Ints, crews: Ints
) -> None:
    """Start from a laid-out order, with these ranks at its places and these crews."""
    state = search.state
    state.slots, state.legs = len(crews), len(crews) * (1 + rules.settings.is_u_line)
    for station in range(1, state.slots + 1):
        clear(space, station)
        tally = space.tallies[station]
        tally.head, tally.crew, tally.weight = -1, 0, 1.0
        tally.overload = tally.excess = tally.squares = 0.0
    for task in range(len(space.positions)):
        position = space.positions[task]
        if is_performed(position):
            position.rank = ranks[position.rank]
            position.station = station_at(search, position.rank)
            enter(space, task)
            search.totals[MOVED].value += is_away(rules, search, task, position.station)
    for row in range(len(rules.about_others)):
        count_in_the_way(rules, space, row)
    for station in range(1, state.slots + 1):
        reprice_station(rules, space, search, station, crews[station - 1])
    for index in range(len(rules.checks)):
        reprice_check(rules, space, search, index)
    for index in range(len(rules.arcs)):
        before, after = (
            space.positions[rules.arcs[index].before],
            space.positions[rules.arcs[index].after],
        )
        if is_performed(before) and before.rank > after.rank:
            # Moves keep arcs and do not count them, so this stays until the next start.
            state.faults += 1
            state.penalty += state.rule_price
    space.work[0] += 4 * (len(space.positions) + len(rules.arcs) + len(rules.checks))
    keep_if_best(space, search)


@leaf
def anneal(
    rules: RuleTables, space: Workspace, search: SearchState, temperature: float, until: int
) -> bool:
    """Go on until the work counter reads `until`. Returns whether nothing is left to gain."""
    state, tasks = search.state, len(space.positions)
    period = 50 + tasks + len(rules.checks) // 4
    has_free_crews = rules.settings.largest_crew > 1 and not rules.settings.when_needed
    while space.work[0] < until and not space.halt[0]:
        if state.goal == NO_GOAL and state.kept_penalty == 0:
            return True
        if state.steps % period == 0:
            keep_if_best(space, search)
            _review(rules, space, search)
        state.steps += 1
        state.moved = 0
        space.work[0] += 10
        if state.conflicts and random_share(search.chance) < _CONFLICT_SHARE:
            task = search.conflict_tasks[pick(search, state.conflicts)]
        else:
            task = pick(search, tasks)
        allowed = -temperature * log(1.0 - random_share(search.chance))
        is_skipped = not is_performed(space.positions[task])
        if rules.tasks[task].is_optional and (is_skipped or not pick(search, 8)):
            change = _change_route(rules, space, search, task)
        elif has_free_crews and not pick(search, 16):
            _change_crews(rules, space, search, task, allowed)
            continue
        else:
            change = _move_or_swap(rules, space, search, task, allowed)
        if change > allowed:
            take_back(rules, space, search)
        elif not state.faults and (
            state.kept_penalty > 0 or state.steps - state.kept_at > tasks // 8
        ):
            keep_if_best(space, search)
    keep_if_best(space, search)
    return False
