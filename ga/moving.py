"""Moves one task of a laid-out balance, and prices the change from only the rules that it touches.

The *strain* of a balance is the cost of what it must not do: overloads, broken rules, and totals
above their caps. One total may be the *goal*, which costs without being a fault.
"""

from typing import NamedTuple

from ga import tables
from ga.formulas import order_shortfall, time_taken
from ga.tables import SKIPPED, Layout, Rules, is_performed, need_of
from ga.tallies import admit, clear, misfit, most_crew
from stationsearch.kernel import Bits, Ints, Record, Records, inlined, inner, record_type

STATION_SHIFT = 32
"""Here a rank is the station, shifted, plus any offset: a task moves and no other is renumbered."""

OPERATORS, MACHINES, UNMET, SQUARES = range(4)
NO_GOAL = -1
TOTAL = record_type("", "value cap price weight")

STANDING = record_type("", "cost weight")
"""Of a check. Weights grow on what stays broken, so that the search does not settle for it."""

STATE = record_type(
    "slots goal faults sore moved steps kept_at kept_faults",
    "time_price rule_price level sign relief strain kept_strain kept_goal",
)
"""`squares` are `sign` times the squared distances of paces from `level`. `relief` is the most
that a move is taken to gain on the totals but `squares`."""

UNDO = record_type("task rank")


class Search(NamedTuple):
    state: Record
    totals: Records
    standings: Records
    sore: Ints
    """Tasks that have a part in the strain."""
    undo: Records
    kept_ranks: Ints
    """The best balance that the search has seen."""
    kept_crews: Ints
    chance: Bits


@inlined
def _add_to_total(search: Search, which: int, change: float) -> float:
    total = search.totals[which]
    before = max(total.value, total.cap)
    total.value += change
    return float((max(total.value, total.cap) - before) * total.price * total.weight)


@inlined
def _strain(state: Record, old: float, new: float) -> float:
    state.faults += int(new > 0) - int(old > 0)
    state.strain += new - old
    return new - old


@inlined
def overload_of(state: Record, need: float, room: float) -> float:
    return float((need - room) * state.time_price) if need > room else 0.0


@inlined
def squares_of(state: Record, need: float, crew: int) -> float:
    return float(state.sign * (state.level - need / crew) ** 2)


@inner
def restate(rules: Rules, layout: Layout, search: Search, station: int, crew: int) -> float:
    """Price a station anew, after its tasks have changed or with another crew."""
    tally, state = layout.tallies[station], search.state
    change = unfit = 0.0
    if rules.settings.has_mix:
        machines, task = tally.machines, tally.head
        clear(layout, station)
        while task >= 0:
            admit(rules, layout, station, task)
            task = layout.spots[task].next
        layout.work[0] += 2 * tally.size
        unfit = misfit(rules, layout, station) * state.rule_price
        change += _add_to_total(search, MACHINES, tally.machines - machines)
        crew = most_crew(rules, tally) if rules.settings.when_needed else crew
    if crew != tally.crew:
        change += _add_to_total(search, OPERATORS, crew - tally.crew)
    need = need_of(rules.settings, tally.load, tally.variance)
    overload, squares = overload_of(state, need, rules.room[crew]), squares_of(state, need, crew)
    change += tally.weight * _strain(state, tally.overload + tally.misfit, overload + unfit)
    change += _add_to_total(search, SQUARES, squares - tally.squares)
    tally.crew, tally.overload, tally.misfit, tally.squares = crew, overload, unfit, squares
    return float(change)


@inner
def recheck(rules: Rules, layout: Layout, search: Search, index: int) -> float:
    check, standing = rules.checks[index], search.standings[index]
    if check.kind == tables.TAKES:
        spot, time = layout.spots[check.task], time_taken(rules, layout, check.task)
        if time == spot.time or not is_performed(spot):
            return 0.0
        tally = layout.tallies[spot.station]
        tally.load += time - spot.time
        spot.time = time
        return restate(rules, layout, search, spot.station, tally.crew)
    old, amount = standing.cost, order_shortfall(rules, layout, check)
    if check.kind == tables.PREFERENCE:
        standing.cost = check.value if amount else 0
        return _add_to_total(search, UNMET, standing.cost - old)
    standing.cost = (1 + amount) * search.state.rule_price / 2 if amount else 0.0
    return float(standing.weight * _strain(search.state, old, standing.cost))


@inlined
def _leave(layout: Layout, spot: Record) -> None:
    tally = layout.tallies[spot.station]
    tally.load -= spot.time
    tally.size -= 1
    if spot.previous >= 0:
        layout.spots[spot.previous].next = spot.next
    else:
        tally.head = spot.next
    if spot.next >= 0:
        layout.spots[spot.next].previous = spot.previous


@inlined
def enter(layout: Layout, task: int) -> None:
    spot = layout.spots[task]
    tally = layout.tallies[spot.station]
    tally.load += spot.time
    tally.size += 1
    spot.previous, spot.next = -1, tally.head
    if tally.head >= 0:
        layout.spots[tally.head].previous = task
    tally.head = task


@inner
def relocate(rules: Rules, layout: Layout, search: Search, task: int, rank: int) -> float:
    """Give the task this rank, which may be `SKIPPED`. Its arcs are the caller's to keep."""
    spot, facts = layout.spots[task], rules.tasks[task]
    source, target = spot.station, 0 if rank == SKIPPED else rank >> STATION_SHIFT
    spot.rank = rank
    change = 0.0
    if source != target:
        if source:
            _leave(layout, spot)
            change += restate(rules, layout, search, source, layout.tallies[source].crew)
        spot.station = target
        if target:
            enter(layout, task)
            change += restate(rules, layout, search, target, layout.tallies[target].crew)
    for link in range(facts.watchers, facts.watchers_end):
        index = rules.links[link]
        if rules.checks[index].kind != tables.CHOICE or not source or not target:
            change += recheck(rules, layout, search, index)
    layout.work[0] += 10 + 3 * (facts.watchers_end - facts.watchers)
    return change


@inlined
def try_out(rules: Rules, layout: Layout, search: Search, task: int, rank: int) -> float:
    """Relocate the task so that `take_back` can undo it."""
    entry = search.undo[search.state.moved]
    entry.task, entry.rank = task, layout.spots[task].rank
    search.state.moved += 1
    return relocate(rules, layout, search, task, rank)


@inlined
def take_back(rules: Rules, layout: Layout, search: Search) -> None:
    for index in range(search.state.moved - 1, -1, -1):
        relocate(rules, layout, search, search.undo[index].task, search.undo[index].rank)


@inner
def window(rules: Rules, layout: Layout, slots: int, task: int) -> tuple[int, int]:
    """The first and the last rank at which the task keeps its arcs."""
    facts = rules.tasks[task]
    first, last = 1 << STATION_SHIFT, ((slots + 1) << STATION_SHIFT) - 1
    for index in range(facts.arcs, facts.arcs_end):
        before = layout.spots[rules.arcs[index].before]
        first = max(first, before.rank + 1 if is_performed(before) else 0)
    for link in range(facts.followers, facts.followers_end):
        last = min(last, layout.spots[rules.links[link]].rank - 1)
    layout.work[0] += facts.arcs_end - facts.arcs + facts.followers_end - facts.followers
    return first, last
