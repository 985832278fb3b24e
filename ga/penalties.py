"""The penalty evaluator: which rules an order of work breaks, and by how much.

An order is an array of task numbers, in which a negative number stands for no task. A task
that is repeated counts at its first place.
"""

from math import sqrt

import numpy as np

from ga import tables
from ga.formulas import order_margin, shortfall, time_taken
from ga.tables import SKIPPED, Layout, Rules, is_performed, need_of
from ga.tallies import admit, clear, fits, fitting_crew, least_crew, most_crew
from stationsearch.kernel import Floats, Ints, Record, Records, inlined, inner, leaf, record_type

SCORE = record_type(
    "violations stations operators preferences machines", "penalty fitness cycle smoothness"
)
"""The objectives are as `Figures.value` gives them."""

# Supciller (2010), equation 6.2.
VIOLATION_COST = 2000
_SPREAD_COST = 0.2

_BISECTIONS = 60
UNCUT: Ints = np.zeros((0, 0), np.int64)
"""In place of stations and crews, asks for next fit."""


@leaf
def lay_out(rules: Rules, layout: Layout, order: Ints) -> int:
    """Give each task its rank and its time. Returns how many tasks are repeats."""
    for task in range(len(layout.spots)):
        spot = layout.spots[task]
        spot.rank, spot.station, spot.time = SKIPPED, 0, rules.tasks[task].time
    repeats = 0
    for place in range(len(order)):
        if order[place] >= 0:
            spot = layout.spots[order[place]]
            repeats += is_performed(spot)
            spot.rank = min(spot.rank, place)
    if rules.settings.has_takes:
        for task in range(len(layout.spots)):
            layout.spots[task].time = time_taken(rules, layout, task)
    layout.work[0] += len(layout.spots)
    return repeats


@inlined
def _is_taken(layout: Layout, order: Ints, place: int) -> bool:
    """Whether a task stands at this place for the first time."""
    return bool(order[place] >= 0 and layout.spots[order[place]].rank == place)


@inner
def _join_or_open(rules: Rules, layout: Layout, station: int, task: int) -> int:
    if station:
        admit(rules, layout, station, task)
    if not station or not fits(rules, layout, station):
        station += 1
        clear(layout, station)
        admit(rules, layout, station, task)
    layout.tallies[station].crew = fitting_crew(rules, layout.tallies[station])
    return station


@leaf
def next_fit(rules: Rules, layout: Layout, order: Ints) -> int:
    """Open a station whenever the next task does not fit. Returns the number of stations."""
    station, load, room = 0, 0, rules.room[-1]
    for place in range(len(order)):
        if not _is_taken(layout, order, place):
            continue
        spot = layout.spots[order[place]]
        if rules.settings.has_mix:
            station = _join_or_open(rules, layout, station, order[place])
        else:
            # No branch here: where a station ends cannot be predicted.
            opens = (load + spot.time > room) | (station == 0)
            station, load = station + opens, load * (1 - opens) + spot.time
            layout.tallies[station].crew = least_crew(rules.room, float(load))
        spot.station = station
    layout.work[0] += len(order)
    return station


@inner
def _next_fit_at_least_cycle(rules: Rules, layout: Layout, order: Ints) -> int:
    """With no cycle limit: bisect for the shortest cycle at which the stations are few enough."""
    settings = rules.settings
    load, variance, low = 0, 0.0, 0.0
    for task in order:
        if task >= 0:
            load += layout.spots[task].time
            variance += rules.tasks[task].variance
    high = need_of(settings, load, variance)
    count = 0
    for step in range(_BISECTIONS + 1):
        cycle = (low + high) / 2 if step < _BISECTIONS else high
        for crew in range(len(rules.room)):
            rules.room[crew] = crew * cycle
        count = next_fit(rules, layout, order)
        operators = 0
        for station in range(1, count + 1):
            operators += layout.tallies[station].crew
        if count <= settings.most_stations and operators <= settings.most_operators:
            high = cycle
        else:
            low = cycle
    return count


@inlined
def _cut_as_given(layout: Layout, order: Ints, stations: Ints, crews: Ints) -> int:
    count = 0
    for place in range(len(order)):
        if _is_taken(layout, order, place):
            while count < stations[place]:
                count += 1
                layout.tallies[count].crew = 1
            layout.spots[order[place]].station = count
            layout.tallies[count].crew = crews[place]
    return count


@inlined
def _judge_order(
    rules: Rules, layout: Layout, by_stations: bool, amounts: Floats, score: Record
) -> None:
    spots = layout.spots
    for task in range(len(spots)):
        if not is_performed(spots[task]) and not rules.tasks[task].is_optional:
            amounts[rules.settings.missing_rule] += 1
    for index in range(len(rules.arcs)):
        arc = rules.arcs[index]
        before, after = spots[arc.before], spots[arc.after]
        if is_performed(after) and (is_performed(before) or arc.is_needed):
            margin = order_margin(before, after, by_stations and arc.is_needed != 0)
            amounts[arc.rule] += max(0, -margin)
    score.preferences = 0
    for index in range(len(rules.checks)):
        check = rules.checks[index]
        amount = shortfall(rules, layout, check, by_stations)
        if check.kind == tables.PREFERENCE:
            score.preferences += check.value if amount else 0
        elif check.kind != tables.TAKES:
            amounts[check.rule] += amount


@inlined
def _judge_stations(
    rules: Rules, layout: Layout, order: Ints, amounts: Floats, score: Record
) -> None:
    settings = rules.settings
    for station in range(1, score.stations + 1):
        clear(layout, station)
    for place in range(len(order)):
        if _is_taken(layout, order, place):
            admit(rules, layout, layout.spots[order[place]].station, order[place])
    score.operators = score.machines = 0
    score.cycle = 0.0
    for station in range(1, score.stations + 1):
        tally = layout.tallies[station]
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
            amounts[settings.machine_rule] += max(0, tally.machines - settings.most_machines)
            amounts[settings.line_rule] += max(0, tally.last_line - tally.first_line - 1)
            for index in range(len(rules.attributes)):
                attribute = rules.attributes[index]
                amounts[attribute.rule] += max(0, layout.sums[station, index] - attribute.most)
    amounts[settings.station_rule] += max(0, score.stations - settings.most_stations)
    amounts[settings.operator_rule] += max(0, score.operators - settings.most_operators)


@inlined
def _sum_up(rules: Rules, layout: Layout, units: Floats, amounts: Floats, score: Record) -> None:
    violations, penalty, idle, squares = 0, 0.0, 0.0, 0.0
    for rule in range(len(amounts)):
        violations += amounts[rule] > 0
        penalty += amounts[rule] * units[rule]
    for station in range(1, score.stations + 1):
        tally = layout.tallies[station]
        spare = score.cycle - need_of(rules.settings, tally.load, tally.variance) / tally.crew
        idle += spare
        squares += spare * spare
    count = max(1, score.stations)
    spread = 0.0 if violations else _SPREAD_COST * sqrt(squares / count)
    score.violations, score.penalty, score.smoothness = violations, penalty, squares
    score.fitness = VIOLATION_COST * violations + (spread + idle / count) * rules.settings.tick


@leaf
def score_orders(
    rules: Rules,
    layout: Layout,
    population: tuple[Ints, Ints, Ints],
    by_stations: bool,
    ledger: tuple[Floats, Floats],
    scores: Records,
) -> None:
    """Score each row of orders, with the station and crew at each place, or `UNCUT`.

    The ledger has each rule's unit, and takes its amount. That and the layout are left as they
    are for the last order. With no cycle limit, next fit writes to `rules.room`.
    """
    orders, stations, crews = population
    units, amounts = ledger
    for row in range(len(orders)):
        order, score = orders[row], scores[row]
        for rule in range(len(amounts)):
            amounts[rule] = 0.0
        amounts[rules.settings.repeated_rule] = lay_out(rules, layout, order)
        if len(stations):
            score.stations = _cut_as_given(layout, order, stations[row], crews[row])
        elif rules.settings.has_cycle:
            score.stations = next_fit(rules, layout, order)
        else:
            score.stations = _next_fit_at_least_cycle(rules, layout, order)
        _judge_order(rules, layout, by_stations, amounts, score)
        _judge_stations(rules, layout, order, amounts, score)
        _sum_up(rules, layout, units, amounts, score)
        layout.work[0] += len(order) + len(rules.arcs)
