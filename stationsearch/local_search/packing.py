"""Packing: annealing that rewards full stations, so that light ones run empty.

It starts from a valid balance with one operator at each station, and never overloads one. With two
or three tasks a station, this finds fewer stations than filling them one by one does.
"""

from typing import NamedTuple

import numpy as np

from stationsearch.jit.kernel import Floats, Record, inlined, leaf
from stationsearch.jit.randomness import random_bits
from stationsearch.local_search.moves import (
    STATION_SHIFT,
    STATIONS_USED,
    SearchState,
    enter,
    keep_if_best,
    leave,
    pick,
    rank_within,
    station_at,
    stations_within,
    take_back,
    try_out,
    window,
)
from stationsearch.local_search.tables import RuleTables, Workspace, is_performed, need_of

# The last step to an empty station gets a reward of its own.
_EMPTY_STATION = 0.03
_STATIONS_A_VISIT = 6
_VISITS_AN_EXCHANGE = 4
_NEARBY = 3
_QUANTILES = 4096
_NOBODY, _NO_MOVE = -1, -2


class Packing(NamedTuple):
    """What the reward of a station is worked out from."""

    capacity: int
    fullness_a_tick: float
    discount: float
    """The fullness that each task is counted less. That keeps short tasks for the long ones."""
    exponential: Floats
    """Quantiles of the exponential distribution, which spare a logarithm at every step."""


def new_packing(room: float, discount: float) -> Packing:
    """`discount` is a share of the room."""
    scale = 1 / (1 - 2 * discount)
    exponential = -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    return Packing(int(room), scale / max(room, 1.0), scale * discount, exponential)


@leaf
def pack(
    rules: RuleTables,
    space: Workspace,
    search: SearchState,
    packing: Packing,
    temperature: float,
    until: int,
) -> None:
    """Go on until the work counter reads `until`."""
    while space.work[0] < until:
        search.state.moved = 0
        if pick(search, _VISITS_AN_EXCHANGE) or rules.settings.is_u_line:
            _visit_task(rules, space, search, packing, temperature)
        else:
            allowed = temperature * packing.exponential[pick(search, _QUANTILES)]
            _exchange_stations(rules, space, search, allowed)


@inlined
def _energy(packing: Packing, need: float, tasks: int) -> float:
    fullness = max(0.0, need * packing.fullness_a_tick - packing.discount * tasks)
    return -0.5 * (fullness * fullness) ** 2 - _EMPTY_STATION * (tasks == 0)


@inlined
def _energy_of(rules: RuleTables, packing: Packing, tally: Record) -> float:
    return _energy(packing, need_of(rules.settings, tally.load, tally.variance), tally.size)


@inlined
def _visit_task(
    rules: RuleTables, space: Workspace, search: SearchState, packing: Packing, temperature: float
) -> None:
    """Try a few stations for one task, until a move is made."""
    task = pick(search, len(space.positions))
    space.work[0] += 4
    if not is_performed(space.positions[task]):
        return
    home = space.positions[task].station
    low, high = window(rules, space, search.state.legs, task)
    first, last = stations_within(search, low, high)
    at_home = _energy_of(rules, packing, space.tallies[home])
    for _ in range(min(_STATIONS_A_VISIT, last - first)):
        bits = int(np.int64(random_bits(search.chance) >> np.uint64(1)))
        start, end = first, last
        # Arcs alone leave a window far wider than the other rules do.
        if len(rules.checks) and bits >> 62:
            start, end = max(first, home - _NEARBY), min(last, home + _NEARBY)
        station = start + ((bits & 0xFFFFFF) * (end - start + 1) >> 24)
        if station == home:
            continue
        ceiling = at_home + _energy_of(rules, packing, space.tallies[station])
        ceiling += temperature * packing.exponential[bits >> 24 & _QUANTILES - 1]
        partner = _partner(rules, space, search, packing, task, station, ceiling, bits >> 36)
        if partner != _NO_MOVE:
            rank = rank_within(search, station, low, high)
            if _swap(rules, space, search, packing, task, rank, partner, ceiling):
                return


@inlined
def _partner(
    rules: RuleTables,
    space: Workspace,
    search: SearchState,
    packing: Packing,
    task: int,
    station: int,
    ceiling: float,
    bits: int,
) -> int:
    """Whom the task could swap with, or nobody, going by loads alone: they reject most moves."""
    position = space.positions[task]
    source, target = space.tallies[position.station], space.tallies[station]
    least, spare = source.load - packing.capacity, 2 * packing.capacity - source.load - target.load
    space.work[0] += target.size + 2
    # Of those who would do, the first from a random place on is taken, or else the first of all.
    found, wanted, partner = _NO_MOVE, (bits & 0xFFFFFF) * (target.size + 1) >> 24, _NOBODY
    for option in range(target.size + 1):
        shift = position.time
        if option:
            partner = target.head if option == 1 else space.positions[partner].next
            shift -= space.positions[partner].time
        if np.uint64(shift - least) > np.uint64(spare):
            continue
        energy = _energy(packing, source.load - shift, source.size - (option == 0))
        if energy + _energy(packing, target.load + shift, target.size + (option == 0)) > ceiling:
            continue
        if option:
            low, high = window(rules, space, search.state.legs, partner)
            first, last = stations_within(search, low, high)
            if not first <= position.station <= last:
                continue
        if option >= wanted:
            return int(partner)
        found = partner if found == _NO_MOVE else found
    return found


@inlined
def _swap(
    rules: RuleTables,
    space: Workspace,
    search: SearchState,
    packing: Packing,
    task: int,
    rank: int,
    partner: int,
    ceiling: float,
) -> bool:
    """Give the task the rank, and send the partner the other way, if the other rules allow."""
    position, partner_rank = space.positions[task], rank
    if rank and partner != _NOBODY:
        old_rank, position.rank = position.rank, rank
        low, high = window(rules, space, search.state.legs, partner)
        position.rank = old_rank
        partner_rank = rank_within(search, position.station, low, high)
    if not partner_rank:
        return False
    source, target = space.tallies[position.station], space.tallies[station_at(search, rank)]
    used = (source.size > 0) + (target.size > 0)
    search.state.moved = 0
    change = _move(rules, space, search, task, rank)
    if partner != _NOBODY:
        change += _move(rules, space, search, partner, partner_rank)
    energy = _energy_of(rules, packing, source) + _energy_of(rules, packing, target)
    if search.state.moved and change + energy > ceiling:
        take_back(rules, space, search)
        return False
    total = search.totals[STATIONS_USED]
    total.value += (source.size > 0) + (target.size > 0) - used
    if total.value < search.state.kept_goal and not search.state.faults:
        keep_if_best(space, search)
    return True


@inlined
def _move(rules: RuleTables, space: Workspace, search: SearchState, task: int, rank: int) -> float:
    """Relocate the task. With only arcs and loads there is nothing to price, or to take back."""
    if len(rules.checks) or rules.settings.has_mix or search.state.counts_moves:
        return try_out(rules, space, search, task, rank)
    position = space.positions[task]
    leave(space, position)
    position.rank, position.station = rank, station_at(search, rank)
    enter(space, task)
    space.work[0] += 8
    return 0.0


@inlined
def _exchange_stations(
    rules: RuleTables, space: Workspace, search: SearchState, allowed: float
) -> None:
    """Let two stations of a straight line trade places, so that their tasks meet new partners."""
    station = 1 + pick(search, search.state.slots)
    first, last = _station_window(rules, space, search.state.slots, station)
    other = first + pick(search, last - first + 1)
    first, last = _station_window(rules, space, search.state.slots, other)
    space.work[0] += 20
    if other == station or not first <= station <= last:
        return
    change, step = 0.0, other - station << STATION_SHIFT
    for task in (space.tallies[station].head, space.tallies[other].head):
        while task >= 0:
            following = space.positions[task].next
            change += _move(rules, space, search, task, space.positions[task].rank + step)
            task = following
        step = -step
    if change > allowed:
        take_back(rules, space, search)


@inlined
def _station_window(
    rules: RuleTables, space: Workspace, slots: int, station: int
) -> tuple[int, int]:
    """The first and last place that the arcs to other stations leave this one."""
    first, last, task = 1, slots, space.tallies[station].head
    while task >= 0:
        facts = rules.tasks[task]
        for index in range(facts.arcs, facts.arcs_end):
            earlier = space.positions[rules.arcs[index].before].station
            first = max(first, earlier + 1 if earlier != station else 0)
        for link in range(facts.followers, facts.followers_end):
            later = space.positions[rules.links[link]].station
            last = min(last, later - 1 if later and later != station else last)
        task = space.positions[task].next
    return first, last
