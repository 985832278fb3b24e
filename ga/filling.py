"""Pulls tasks forward in an order so that its stations, one after the other, come out full."""

from typing import NamedTuple

import numpy as np

from ga import tables
from ga.formulas import order_shortfall, time_taken
from ga.ordering import may_start
from ga.tables import Layout, Rules, is_performed, need_of
from ga.tallies import admit, clear, fits, fitting_crew
from stationsearch.kernel import Ints, inlined, leaf

_PENDING = 2**40
"""Added to the rank of a task that has no station yet."""
_BROKEN_RULE_COST = 0.5


class Filling(NamedTuple):
    order: Ints
    """Rearranged in place: the tasks that have stations come first."""
    trial: Ints
    """The places in the order of the tasks being tried for the station."""
    fullest: Ints
    reach: int
    """How many pending tasks are looked at."""
    tries: int
    """How many sets of tasks are tried for each station."""


def new_filling(order: Ints, reach: int, tries: int) -> Filling:
    return Filling(order.copy(), np.zeros(reach, np.int64), np.zeros(reach, np.int64), reach, tries)


@inlined
def _copy_tally(layout: Layout, source: int, target: int) -> None:
    layout.tallies[target] = layout.tallies[source]
    for attribute in range(layout.sums.shape[1]):
        layout.sums[target, attribute] = layout.sums[source, attribute]


@inlined
def _put_back(rules: Rules, layout: Layout, task: int, place: int, depth: int) -> None:
    """Undo the step from tally `depth` to the next."""
    layout.spots[task].rank = _PENDING + place
    layout.spots[task].station = _PENDING
    if layout.tallies[depth + 1].machines > layout.tallies[depth].machines:
        layout.stamps[rules.tasks[task].machine] = 0


@inlined
def _joins(rules: Rules, layout: Layout, task: int, rank: int, depth: int) -> bool:
    """Add the task to tally `depth` to make the next, and say whether that is allowed."""
    spot, facts = layout.spots[task], rules.tasks[task]
    _copy_tally(layout, depth, depth + 1)
    spot.rank = rank
    if depth:
        for index in range(facts.arcs, facts.arcs_end):
            before = layout.spots[rules.arcs[index].before]
            if before.rank >= _PENDING and is_performed(before):
                return False
        if facts.conditions < facts.conditions_end and not may_start(rules, layout, task):
            return False
    spot.time = time_taken(rules, layout, task)
    admit(rules, layout, depth + 1, task)
    return not depth or fits(rules, layout, depth + 1)


@inlined
def _worth(rules: Rules, layout: Layout, filling: Filling, depth: int) -> float:
    """How full the station is, less a cost for each placement rule that it leaves broken."""
    tally = layout.tallies[depth]
    room = rules.room[fitting_crew(rules, tally)]
    worth = need_of(rules.settings, tally.load, tally.variance) / room if room else 1.0
    for member in range(depth):
        facts = rules.tasks[filling.order[filling.trial[member]]]
        for link in range(facts.watchers, facts.watchers_end):
            check = rules.checks[rules.links[link]]
            if check.kind == tables.PLACEMENT and order_shortfall(rules, layout, check):
                worth -= _BROKEN_RULE_COST
    layout.work[0] += depth
    return worth


@inlined
def _fullest_station(
    rules: Rules, layout: Layout, filling: Filling, first: int, station: int
) -> int:
    """Search depth first among the sets that hold the first pending task. Returns the size."""
    order, trial = filling.order, filling.trial
    end = min(len(order), first + filling.reach)
    most_room = rules.room[rules.settings.largest_crew]
    clear(layout, 0)
    depth, size, place, tries, best = 0, 0, first, filling.tries, -np.inf
    while not layout.halt[0] or not size:
        layout.work[0] += 1
        if place == end:
            if depth == 1 or tries <= 0:
                break
            depth -= 1
            _put_back(rules, layout, order[trial[depth]], trial[depth], depth)
            place = trial[depth] + 1
            continue
        task = order[place]
        if not depth or layout.tallies[depth].load + layout.spots[task].time <= most_room:
            layout.work[0] += 4
            if _joins(rules, layout, task, first + depth, depth):
                layout.spots[task].station = station
                trial[depth] = place
                depth, tries = depth + 1, tries - 1
                worth = _worth(rules, layout, filling, depth)
                if worth > best:
                    best, size = worth, depth
                    for member in range(depth):
                        filling.fullest[member] = trial[member]
                if worth >= 1:
                    break
            else:
                _put_back(rules, layout, task, place, depth)
        place += 1
    for member in range(depth):
        _put_back(rules, layout, order[trial[member]], trial[member], member)
    return size


@leaf
def fill_stations(rules: Rules, layout: Layout, filling: Filling) -> None:
    """The order must be laid out. Each station's first task is the first that is left."""
    order = filling.order
    for place in range(len(order)):
        layout.spots[order[place]].rank = _PENDING + place
        layout.spots[order[place]].station = _PENDING
    first, station = 0, 0
    while first < len(order) and not layout.halt[0]:
        station += 1
        for member in range(_fullest_station(rules, layout, filling, first, station)):
            task = order[filling.fullest[member]]
            for place in range(filling.fullest[member], first, -1):
                order[place] = order[place - 1]
                layout.spots[order[place]].rank = _PENDING + place
            order[first] = task
            layout.spots[task].rank, layout.spots[task].station = first, station
            first += 1
