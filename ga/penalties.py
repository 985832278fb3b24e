"""The penalty evaluator: which rules an order of work breaks, and by how much.

An order is an array of task numbers, in which a negative number stands for no task. A task
that is repeated counts at its first place.
"""

from math import sqrt

import numpy as np

from stationsearch.jit.kernel import (
    Floats,
    Ints,
    Record,
    Records,
    inlined,
    inner,
    leaf,
    record_type,
)
from stationsearch.local_search import tables
from stationsearch.local_search.formulas import count_in_the_way, lay_out, order_margin, shortfall
from stationsearch.local_search.tables import RuleTables, Workspace, is_performed, need_of
from stationsearch.local_search.tallies import (
    admit,
    clear,
    fits,
    fitting_crew,
    least_crew,
    most_crew,
    past_peak,
)

SCORE = record_type(
    "violations stations operators preferences machines moves", "penalty fitness cycle smoothness"
)
"""The objectives are as `Figures.value` gives them."""

# Supciller (2010), equation 6.2.
VIOLATION_COST = 2000
_SPREAD_COST = 0.2

_BISECTIONS = 60
UNCUT: Ints = np.zeros((0, 0), np.int64)
"""In place of stations and crews, asks for next fit."""


@inlined
def _is_taken(space: Workspace, order: Ints, place: int) -> bool:
    """Whether a task stands at this place for the first time."""
    return bool(order[place] >= 0 and space.positions[order[place]].rank == place)


@inner
def _join_or_open(rules: RuleTables, space: Workspace, station: int, task: int) -> int:
    if station:
        admit(rules, space, station, task)
    if not station or not fits(rules, space, station):
        station += 1
        clear(space, station)
        admit(rules, space, station, task)
    space.tallies[station].crew = fitting_crew(rules, space, station)
    return station


@leaf
def next_fit(rules: RuleTables, space: Workspace, order: Ints) -> int:
    """Open a station whenever the next task does not fit. Returns the number of stations."""
    station, load, room = 0, 0, rules.room[-1]
    for place in range(len(order)):
        if not _is_taken(space, order, place):
            continue
        position = space.positions[order[place]]
        if rules.settings.has_mix:
            station = _join_or_open(rules, space, station, order[place])
        else:
            # No branch here: where a station ends cannot be predicted.
            opens = (load + position.time > room) | (station == 0)
            station, load = station + opens, load * (1 - opens) + position.time
            space.tallies[station].crew = least_crew(rules.room, float(load))
        position.station = station
    space.work[0] += len(order)
    return station


@inner
def _next_fit_at_least_cycle(rules: RuleTables, space: Workspace, order: Ints) -> int:
    """With no cycle limit: bisect for the shortest cycle at which the stations are few enough."""
    settings = rules.settings
    load, variance, low = 0, 0.0, 0.0
    for task in order:
        if task >= 0:
            load += space.positions[task].time
            variance += rules.tasks[task].variance
    high = need_of(settings, load, variance)
    count = 0
    for step in range(_BISECTIONS + 1):
        cycle = (low + high) / 2 if step < _BISECTIONS else high
        for crew in range(len(rules.room)):
            rules.room[crew] = crew * cycle
        count = next_fit(rules, space, order)
        operators = 0
        for station in range(1, count + 1):
            operators += space.tallies[station].crew
        if count <= settings.most_stations and operators <= settings.most_operators:
            high = cycle
        else:
            low = cycle
    return count


@inlined
def _cut_as_given(space: Workspace, order: Ints, stations: Ints, crews: Ints) -> int:
    count = 0
    for place in range(len(order)):
        if _is_taken(space, order, place):
            while count < stations[place]:
                count += 1
                space.tallies[count].crew = 1
            space.positions[order[place]].station = count
            space.tallies[count].crew = crews[place]
    return count


@inlined
def _judge_order(
    rules: RuleTables, space: Workspace, by_stations: bool, amounts: Floats, score: Record
) -> None:
    positions = space.positions
    for task in range(len(positions)):
        if not is_performed(positions[task]) and not rules.tasks[task].is_optional:
            amounts[rules.settings.missing_rule] += 1
    for index in range(len(rules.arcs)):
        arc = rules.arcs[index]
        before, after = positions[arc.before], positions[arc.after]
        if is_performed(after) and (is_performed(before) or arc.is_needed):
            margin = order_margin(before, after, by_stations and arc.is_needed != 0)
            amounts[arc.rule] += max(0, -margin)
    for row in range(len(rules.about_others)):
        count_in_the_way(rules, space, row)
    score.preferences = 0
    for index in range(len(rules.checks)):
        check = rules.checks[index]
        amount = shortfall(rules, space, check, by_stations)
        if check.kind == tables.PREFERENCE:
            score.preferences += check.value if amount else 0
        elif check.kind != tables.TAKES:
            amounts[check.rule] += amount


@inner
def _moves(rules: RuleTables, space: Workspace, order: Ints) -> int:
    """The tasks of both lines, less those that stay under the best pairing of stations.

    `staying[0, k]` is the most that stay with today's first k stations and the new ones so far.
    `staying[1, k]` counts the tasks of the present new station that come from station k.
    """
    staying, station, of_both = space.staying, 0, 0
    for old in range(staying.shape[1]):
        staying[0, old] = staying[1, old] = 0
    for place in range(len(order) + 1):
        if place < len(order) and not _is_taken(space, order, place):
            continue
        if place == len(order) or space.positions[order[place]].station != station:
            before = 0
            for old in range(1, staying.shape[1]):
                paired, before = before + staying[1, old], staying[0, old]
                staying[0, old], staying[1, old] = max(paired, before, staying[0, old - 1]), 0
            space.work[0] += staying.shape[1]
        if place < len(order):
            station, today = space.positions[order[place]].station, rules.tasks[order[place]].today
            staying[1, today] += 1
            of_both += today != 0
    return int(of_both - staying[0, staying.shape[1] - 1])


@inlined
def _judge_stations(
    rules: RuleTables, space: Workspace, order: Ints, amounts: Floats, score: Record
) -> None:
    settings = rules.settings
    for station in range(1, score.stations + 1):
        clear(space, station)
    for place in range(len(order)):
        if _is_taken(space, order, place):
            admit(rules, space, space.positions[order[place]].station, order[place])
    score.operators = score.machines = 0
    score.cycle = 0.0
    for station in range(1, score.stations + 1):
        tally = space.tallies[station]
        need, allowed = need_of(settings, tally.load, tally.variance), most_crew(rules, tally)
        score.operators += tally.crew
        score.machines += tally.machines
        score.cycle = max(score.cycle, need / tally.crew)
        is_tabled = tally.crew < len(rules.limit)
        room = rules.limit[tally.crew] if is_tabled else rules.limit[1] * tally.crew
        if need > room:
            amounts[settings.cycle_rule] += need - room
        if tally.crew > allowed or settings.when_needed:
            amounts[settings.crew_rule] += abs(tally.crew - allowed)
        if settings.has_mix:
            amounts[settings.peak_rule] += past_peak(rules, space, station, tally.crew)
            for index in range(len(rules.content_limits)):
                limit = rules.content_limits[index]
                amounts[limit.rule] += max(0, space.sums[station, index] - limit.most)
    for index in range(len(rules.content_limits)):
        limit, held = rules.content_limits[index], 0
        if limit.most_in_line != tables.UNLIMITED:
            for station in range(1, score.stations + 1):
                held += space.sums[station, index] * space.tallies[station].crew
            amounts[limit.rule] += max(0, held - limit.most_in_line)
    if settings.counts_moves:
        score.moves = _moves(rules, space, order)
        amounts[settings.move_rule] += max(0, score.moves - settings.most_moves)
    amounts[settings.station_rule] += max(0, score.stations - settings.most_stations)
    amounts[settings.operator_rule] += max(0, score.operators - settings.most_operators)


@inlined
def _sum_up(
    rules: RuleTables, space: Workspace, units: Floats, amounts: Floats, score: Record
) -> None:
    violations, penalty, idle, squares = 0, 0.0, 0.0, 0.0
    for rule in range(len(amounts)):
        violations += amounts[rule] > 0
        penalty += amounts[rule] * units[rule]
    for station in range(1, score.stations + 1):
        tally = space.tallies[station]
        spare = score.cycle - need_of(rules.settings, tally.load, tally.variance) / tally.crew
        idle += spare
        squares += spare * spare
    count = max(1, score.stations)
    spread = 0.0 if violations else _SPREAD_COST * sqrt(squares / count)
    score.violations, score.penalty, score.smoothness = violations, penalty, squares
    score.fitness = VIOLATION_COST * violations + (spread + idle / count) * rules.settings.tick


@leaf
def score_orders(
    rules: RuleTables,
    space: Workspace,
    population: tuple[Ints, Ints, Ints],
    by_stations: bool,
    ledger: tuple[Floats, Floats],
    scores: Records,
) -> None:
    """Score each row of orders, with the station and crew at each place, or `UNCUT`.

    The ledger has each rule's unit, and takes its amount. That and the space are left as they
    are for the last order. With no cycle limit, next fit writes to `rules.room`.
    """
    orders, stations, crews = population
    units, amounts = ledger
    for row in range(len(orders)):
        order, score = orders[row], scores[row]
        for rule in range(len(amounts)):
            amounts[rule] = 0.0
        amounts[rules.settings.repeated_rule] = lay_out(rules, space, order)
        if len(stations):
            score.stations = _cut_as_given(space, order, stations[row], crews[row])
        elif rules.settings.has_cycle:
            score.stations = next_fit(rules, space, order)
        else:
            score.stations = _next_fit_at_least_cycle(rules, space, order)
        _judge_order(rules, space, by_stations, amounts, score)
        _judge_stations(rules, space, order, amounts, score)
        _sum_up(rules, space, units, amounts, score)
        space.work[0] += len(order) + len(rules.arcs)
