"""Pulls tasks forward in an order so that its stations, one after the other, come out full."""

from typing import NamedTuple

import numpy as np

from ga.ordering import may_start
from stationsearch.jit.kernel import Ints, inlined, leaf
from stationsearch.local_search import tables
from stationsearch.local_search.formulas import order_shortfall, time_taken
from stationsearch.local_search.tables import RuleTables, Workspace, is_performed, need_of
from stationsearch.local_search.tallies import admit, clear, fits, fitting_crew

_PENDING = 2**40
"""Added to the rank of a task that has no station yet."""
_BROKEN_RULE_COST = 0.5


class StationFilling(NamedTuple):
    """An order whose stations are being filled, with the working arrays for that."""

    order: Ints
    """Rearranged in place: the tasks that have stations come first."""
    trial: Ints
    """The places in the order of the tasks being tried for the station."""
    fullest: Ints
    reach: int
    """How many pending tasks are looked at."""
    tries: int
    """How many sets of tasks are tried for each station."""


def new_filling(order: Ints, reach: int, tries: int) -> StationFilling:
    return StationFilling(
        order.copy(), np.zeros(reach, np.int64), np.zeros(reach, np.int64), reach, tries
    )


@inlined
def _copy_tally(space: Workspace, source: int, target: int) -> None:
    space.tallies[target] = space.tallies[source]
    for limit in range(space.sums.shape[1]):
        space.sums[target, limit] = space.sums[source, limit]


@inlined
def _put_back(rules: RuleTables, space: Workspace, task: int, place: int, depth: int) -> None:
    """Undo the step from tally `depth` to the next."""
    space.positions[task].rank = _PENDING + place
    space.positions[task].station = _PENDING
    if space.tallies[depth + 1].machines > space.tallies[depth].machines:
        space.stamps[rules.tasks[task].machine] = 0
    for limit in range(len(rules.content_limits)):
        has_added = space.sums[depth + 1, limit] > space.sums[depth, limit]
        if has_added and rules.content_limits[limit].counts_labels:
            space.stamps[rules.shares[task, limit]] = 0


@inlined
def _joins(rules: RuleTables, space: Workspace, task: int, rank: int, depth: int) -> bool:
    """Add the task to tally `depth` to make the next, and say whether that is allowed."""
    position, facts = space.positions[task], rules.tasks[task]
    _copy_tally(space, depth, depth + 1)
    position.rank = rank
    if depth:
        for index in range(facts.arcs, facts.arcs_end):
            before = space.positions[rules.arcs[index].before]
            if before.rank >= _PENDING and is_performed(before):
                return False
        if facts.conditions < facts.conditions_end and not may_start(rules, space, task):
            return False
    position.time, position.is_changed = time_taken(rules, space, task)
    admit(rules, space, depth + 1, task)
    return not depth or fits(rules, space, depth + 1)


@inlined
def _worth(rules: RuleTables, space: Workspace, filling: StationFilling, depth: int) -> float:
    """How full the station is, less a cost for each placement rule that it leaves broken."""
    tally = space.tallies[depth]
    room = rules.room[fitting_crew(rules, space, depth)]
    worth = need_of(rules.settings, tally.load, tally.variance) / room if room else 1.0
    for member in range(depth):
        facts = rules.tasks[filling.order[filling.trial[member]]]
        for link in range(facts.watchers, facts.watchers_end):
            check = rules.checks[rules.links[link]]
            if check.kind == tables.PLACEMENT and order_shortfall(rules, space, check):
                worth -= _BROKEN_RULE_COST
    space.work[0] += depth
    return worth


@inlined
def _fullest_station(
    rules: RuleTables, space: Workspace, filling: StationFilling, first: int, station: int
) -> int:
    """Search depth first among the sets that hold the first pending task. Returns the size."""
    order, trial = filling.order, filling.trial
    end = min(len(order), first + filling.reach)
    most_room = rules.room[rules.settings.largest_crew]
    clear(space, 0)
    depth, size, place, tries, best = 0, 0, first, filling.tries, -np.inf
    while not space.halt[0] or not size:
        space.work[0] += 1
        if place == end:
            if depth == 1 or tries <= 0:
                break
            depth -= 1
            _put_back(rules, space, order[trial[depth]], trial[depth], depth)
            place = trial[depth] + 1
            continue
        task = order[place]
        if not depth or space.tallies[depth].load + space.positions[task].time <= most_room:
            space.work[0] += 4
            if _joins(rules, space, task, first + depth, depth):
                space.positions[task].station = station
                trial[depth] = place
                depth, tries = depth + 1, tries - 1
                worth = _worth(rules, space, filling, depth)
                if worth > best:
                    best, size = worth, depth
                    for member in range(depth):
                        filling.fullest[member] = trial[member]
                if worth >= 1:
                    break
            else:
                _put_back(rules, space, task, place, depth)
        place += 1
    for member in range(depth):
        _put_back(rules, space, order[trial[member]], trial[member], member)
    return size


@leaf
def fill_stations(rules: RuleTables, space: Workspace, filling: StationFilling) -> None:
    """The order must be laid out. Each station's first task is the first that is left."""
    order = filling.order
    for place in range(len(order)):
        space.positions[order[place]].rank = _PENDING + place
        space.positions[order[place]].station = _PENDING
    first, station = 0, 0
    while first < len(order) and not space.halt[0]:
        station += 1
        for member in range(_fullest_station(rules, space, filling, first, station)):
            task = order[filling.fullest[member]]
            for place in range(filling.fullest[member], first, -1):
                order[place] = order[place - 1]
                space.positions[order[place]].rank = _PENDING + place
            order[first] = task
            space.positions[task].rank, space.positions[task].station = first, station
            first += 1
