"""The local search: annealing over moves, swaps, changes of route and changes of crew."""

from math import log

import numpy as np

from ga import tables
from ga.moving import (
    NO_GOAL,
    SQUARES,
    STATION_SHIFT,
    Search,
    enter,
    overload_of,
    recheck,
    restate,
    squares_of,
    take_back,
    try_out,
    window,
)
from ga.tables import SKIPPED, Layout, Rules, is_performed, need_of
from ga.tallies import clear
from stationsearch.kernel import Ints, Record, inlined, inner, leaf
from stationsearch.randomness import random_below, random_share

_REFUSED = np.inf
_NEARBY = 3
_MOST_PARTNERS = 24
_SORE_SHARE = 0.3
_WEIGHT_GROWTH = 1.1
_WEIGHT_DECAY = 0.99
_HEAVIEST = 1000.0
_ROUNDING = 1e-9


@inlined
def _pick(search: Search, count: int) -> int:
    return random_below(search.chance, count)


@inlined
def _rank_within(search: Search, station: int, first: int, last: int) -> int:
    """A random rank of the station from `first` to `last`, or 0 if there is none."""
    first = max(first, station << STATION_SHIFT)
    last = min(last, ((station + 1) << STATION_SHIFT) - 1)
    return first + _pick(search, last - first + 1) if first <= last else 0


@inlined
def _named_task(rules: Rules, search: Search, check: Record) -> int:
    return int(rules.links[check.named + _pick(search, check.named_end - check.named)])


@inlined
def _destination(rules: Rules, layout: Layout, search: Search, task: int, beside: int) -> int:
    """A rank that keeps the task's arcs: near `beside`, near a task of its rules, or anywhere."""
    first, last = window(rules, layout, search.state.slots, task)
    if first > last:
        return 0
    low, high, facts = first >> STATION_SHIFT, last >> STATION_SHIFT, rules.tasks[task]
    way = _pick(search, 4)
    if way == 0 and facts.watchers < facts.watchers_end:
        link = facts.watchers + _pick(search, facts.watchers_end - facts.watchers)
        named = _named_task(rules, search, rules.checks[rules.links[link]])
        if named != task:
            return _rank_within(
                search, min(max(layout.spots[named].station, low), high), first, last
            )
    if way < 3:
        beside = min(max(beside, low), high)
        low, high = max(low, beside - _NEARBY), min(high, beside + _NEARBY)
    return _rank_within(search, low + _pick(search, high - low + 1), first, last)


@inlined
def _load_change(rules: Rules, search: Search, tally: Record, load: int, variance: float) -> float:
    """The cost of so much more work in a station, if its other faults went away."""
    need = need_of(rules.settings, tally.load + load, tally.variance + variance)
    strain = overload_of(search.state, need, rules.room[tally.crew]) - tally.overload - tally.misfit
    squares = squares_of(search.state, need, tally.crew) - tally.squares
    return float(tally.weight * strain + squares * search.totals[SQUARES].price)


@inlined
def _move_or_swap(rules: Rules, layout: Layout, search: Search, task: int, allowed: float) -> float:
    spot, facts = layout.spots[task], rules.tasks[task]
    source, rank = spot.station, _destination(rules, layout, search, task, spot.station)
    if not rank:
        return _REFUSED
    target, partner = layout.tallies[rank >> STATION_SHIFT], -1
    if rank >> STATION_SHIFT == source:
        return try_out(rules, layout, search, task, rank)
    load, variance = spot.time, facts.variance
    if target.size and _pick(search, 3):
        partner = target.head
        for _ in range(_pick(search, min(target.size, _MOST_PARTNERS))):
            partner = layout.spots[partner].next
        load -= layout.spots[partner].time
        variance -= rules.tasks[partner].variance

    # Most moves fail on the loads alone, which can be seen without making them.
    hope = _load_change(rules, search, target, load, variance) - search.state.relief
    hope += _load_change(rules, search, layout.tallies[source], -load, -variance)
    for link in range(facts.watchers, facts.watchers_end):
        standing = search.standings[rules.links[link]]
        hope -= standing.cost * standing.weight
    if hope > allowed:
        return _REFUSED
    if partner < 0:
        return try_out(rules, layout, search, task, rank)
    old_rank, spot.rank = spot.rank, rank
    first, last = window(rules, layout, search.state.slots, partner)
    spot.rank = old_rank
    partner_rank = _rank_within(search, source, first, last)
    if not partner_rank:
        return _REFUSED
    change = try_out(rules, layout, search, task, rank)
    return change + try_out(rules, layout, search, partner, partner_rank)


@inlined
def _change_route(rules: Rules, layout: Layout, search: Search, task: int) -> float:
    """Take a random route of a choice that names the task, near where the old one was."""
    facts = rules.tasks[task]
    # Checks are sorted by kind, so choices come last.
    link = facts.watchers_end - 1
    while link > facts.watchers and _pick(search, 2):
        link -= rules.checks[rules.links[link - 1]].kind == tables.CHOICE
    choice = rules.checks[rules.links[link]]
    route = rules.nodes[choice.nodes + _pick(search, choice.nodes_end - choice.nodes)]
    change, beside, on_route = 0.0, 0, route.low
    for link in range(choice.named, choice.named_end):
        member = rules.links[link]
        beside = layout.spots[member].station or beside
        if on_route < route.high and rules.links[on_route] == member:
            on_route += 1
        elif is_performed(layout.spots[member]):
            change += try_out(rules, layout, search, member, SKIPPED)
        if layout.halt[0]:
            return _REFUSED
    for link in range(route.low, route.high):
        member = rules.links[link]
        if not is_performed(layout.spots[member]):
            rank = _destination(rules, layout, search, member, beside)
            if not rank or layout.halt[0]:
                return _REFUSED
            change += try_out(rules, layout, search, member, rank)
    return change


@inlined
def _change_crews(rules: Rules, layout: Layout, search: Search, task: int, allowed: float) -> None:
    """Add or remove an operator at the task's station, and perhaps do the opposite at another."""
    here, there = layout.spots[task].station, 1 + _pick(search, search.state.slots)
    crew, other_crew = layout.tallies[here].crew, layout.tallies[there].crew
    step, largest = 2 * _pick(search, 2) - 1, rules.settings.largest_crew
    if here != there and 1 <= other_crew - step <= largest and 1 <= crew + step <= largest:
        change = restate(rules, layout, search, here, crew + step)
        if change + restate(rules, layout, search, there, other_crew - step) > allowed:
            restate(rules, layout, search, here, crew)
            restate(rules, layout, search, there, other_crew)


@inlined
def _reweighted(weight: float, is_broken: bool) -> float:
    if is_broken:
        return min(weight * _WEIGHT_GROWTH, _HEAVIEST)
    return max(weight * _WEIGHT_DECAY, 1.0)


@inlined
def _mark_sore(search: Search, task: int) -> None:
    if search.state.sore < len(search.sore):
        search.sore[search.state.sore] = task
        search.state.sore += 1


@inlined
def _review(rules: Rules, layout: Layout, search: Search) -> None:
    """Put more weight on what is broken, and list the tasks that could mend it."""
    search.state.sore = 0
    for index in range(len(rules.checks)):
        check, standing = rules.checks[index], search.standings[index]
        if check.kind != tables.PREFERENCE:
            standing.weight = _reweighted(standing.weight, standing.cost > 0)
        if standing.cost * standing.weight > 0 and check.named < check.named_end:
            _mark_sore(search, _named_task(rules, search, check))
            _mark_sore(search, _named_task(rules, search, check))
    for station in range(1, search.state.slots + 1):
        tally = layout.tallies[station]
        tally.weight = _reweighted(tally.weight, tally.overload + tally.misfit > 0)
        task = tally.head if tally.overload + tally.misfit > 0 else -1
        while task >= 0:
            _mark_sore(search, task)
            task = layout.spots[task].next
    for which in range(len(search.totals)):
        total = search.totals[which]
        total.weight = _reweighted(total.weight, which != search.state.goal and _excess(total) > 0)
    layout.work[0] += len(rules.checks) + search.state.slots


@inlined
def _excess(total: Record) -> float:
    is_over = total.value > total.cap + _ROUNDING * abs(total.cap)
    return float((total.value - total.cap) * total.price) if is_over else 0.0


@inner
def _keep_if_best(layout: Layout, search: Search) -> None:
    state = search.state
    strain, goal = max(state.strain, _ROUNDING) if state.faults else 0.0, 0.0
    for which in range(len(search.totals)):
        if which == state.goal:
            goal = search.totals[which].value
        else:
            strain += _excess(search.totals[which])
    if strain < state.kept_strain or (strain == state.kept_strain and goal < state.kept_goal):
        state.kept_strain, state.kept_goal, state.kept_at = strain, goal, state.steps
        for task in range(len(layout.spots)):
            search.kept_ranks[task] = layout.spots[task].rank
        for station in range(1, state.slots + 1):
            search.kept_crews[station] = layout.tallies[station].crew
        layout.work[0] += len(layout.spots) // 4


@leaf
def take_up(rules: Rules, layout: Layout, search: Search, ranks: Ints, crews: Ints) -> None:
    """Start from a laid-out order, with these ranks at its places and these crews."""
    state = search.state
    state.slots = len(crews)
    for station in range(1, state.slots + 1):
        clear(layout, station)
        tally = layout.tallies[station]
        tally.head, tally.crew, tally.weight = -1, 0, 1.0
        tally.overload = tally.misfit = tally.squares = 0.0
    for task in range(len(layout.spots)):
        spot = layout.spots[task]
        if is_performed(spot):
            spot.rank = ranks[spot.rank]
            spot.station = spot.rank >> STATION_SHIFT
            enter(layout, task)
    for station in range(1, state.slots + 1):
        restate(rules, layout, search, station, crews[station - 1])
    for index in range(len(rules.checks)):
        recheck(rules, layout, search, index)
    for index in range(len(rules.arcs)):
        before, after = (
            layout.spots[rules.arcs[index].before],
            layout.spots[rules.arcs[index].after],
        )
        if is_performed(before) and before.rank > after.rank:
            # Moves keep arcs and do not count them, so this stays until the next start.
            state.faults += 1
            state.strain += state.rule_price
    layout.work[0] += 4 * (len(layout.spots) + len(rules.arcs) + len(rules.checks))
    _keep_if_best(layout, search)


@leaf
def anneal(rules: Rules, layout: Layout, search: Search, temperature: float, until: int) -> bool:
    """Go on until the work counter reads `until`. Returns whether nothing is left to gain."""
    state, tasks = search.state, len(layout.spots)
    period = 50 + tasks + len(rules.checks) // 4
    has_free_crews = rules.settings.largest_crew > 1 and not rules.settings.when_needed
    while layout.work[0] < until and not layout.halt[0]:
        if state.goal == NO_GOAL and state.kept_strain == 0:
            return True
        if state.steps % period == 0:
            _keep_if_best(layout, search)
            _review(rules, layout, search)
        state.steps += 1
        state.moved = 0
        layout.work[0] += 10
        if state.sore and random_share(search.chance) < _SORE_SHARE:
            task = search.sore[_pick(search, state.sore)]
        else:
            task = _pick(search, tasks)
        allowed = -temperature * log(1.0 - random_share(search.chance))
        is_skipped = not is_performed(layout.spots[task])
        if rules.tasks[task].is_optional and (is_skipped or not _pick(search, 8)):
            change = _change_route(rules, layout, search, task)
        elif has_free_crews and not _pick(search, 16):
            _change_crews(rules, layout, search, task, allowed)
            continue
        else:
            change = _move_or_swap(rules, layout, search, task, allowed)
        if change > allowed:
            take_back(rules, layout, search)
        elif not state.faults and (
            state.kept_strain > 0 or state.steps - state.kept_at > tasks // 8
        ):
            _keep_if_best(layout, search)
    _keep_if_best(layout, search)
    return False
