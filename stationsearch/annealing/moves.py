"""The compiled annealing loop: move a task inside its precedence window, or swap two."""

from typing import NamedTuple

import numpy as np

from stationsearch.annealing.arrangement import Aim, Arrangement, exchange, load_energy, place
from stationsearch.annealing.rules import RANK_BITS, Limits, Rules
from stationsearch.kernel import Bits, Floats, inlined, leaf
from stationsearch.randomness import generator, random_below, random_bits

_STATIONS_A_VISIT = 6
_NEARBY = 3
_QUANTILES = 4096
_VISITS_AN_EXCHANGE = 4
NOBODY, _NO_MOVE = -1, -2


class Dice(NamedTuple):
    state: Bits
    exponential: Floats
    """Quantiles of the exponential distribution, which spare a logarithm at every step."""


def dice(seed: int) -> Dice:
    return Dice(generator(seed), -np.log((np.arange(_QUANTILES) + 0.5) / _QUANTILES))


@leaf
def anneal(
    rules: Rules,
    limits: Limits,
    aim: Aim,
    arrangement: Arrangement,
    dice: Dice,
    temperature: float,
    steps: int,
) -> None:
    """Run for about so many steps, keeping the best valid arrangement in `best_key`."""
    _keep_if_best(aim, arrangement)
    while steps > 0:
        if aim.packs and random_below(dice.state, _VISITS_AN_EXCHANGE) == 0:
            steps -= _exchange_stations(rules, limits, aim, arrangement, dice, temperature)
        else:
            steps -= _visit_task(rules, limits, aim, arrangement, dice, temperature)


@inlined
def _visit_task(
    rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement, dice: Dice, temperature: float
) -> int:
    """Try a few stations for one task, until a move is made. Returns the steps that it took."""
    task = random_below(dice.state, len(arrangement.key))
    home = arrangement.key[task] >> RANK_BITS
    low, high = _window(rules, arrangement, task)
    first, last = low >> RANK_BITS, high >> RANK_BITS
    has_formulas = len(arrangement.shortfall) > 0
    hope = _hope(rules, aim, arrangement, task) if has_formulas else 0.0
    steps = 8
    for _ in range(min(_STATIONS_A_VISIT, last - first + has_formulas)):
        bits = int(np.int64(random_bits(dice.state) >> np.uint64(1)))
        start, end = first, last
        # Arcs alone leave a window far wider than the other rules do.
        if has_formulas and bits >> 62:
            start, end = max(first, home - _NEARBY), min(last, home + _NEARBY)
        station = start + ((bits & 0xFFFFFF) * (end - start + 1) >> 24)
        allowed = temperature * dice.exponential[bits >> 24 & _QUANTILES - 1]
        partner = NOBODY if has_formulas else _NO_MOVE
        if station != home:
            options = arrangement.size[station] + 1
            option = (bits >> 36 & 0xFFFFFF) * options >> 24
            partner = _partner(rules, aim, arrangement, task, station, option, allowed + hope)
            steps += options + 1
        if partner != _NO_MOVE:
            steps += 100 if has_formulas or limits.apply else 25
            if _try_move(rules, limits, aim, arrangement, dice, task, station, partner, allowed):
                _keep_if_best(aim, arrangement)
                break
    return steps


@inlined
def _partner(
    rules: Rules,
    aim: Aim,
    arrangement: Arrangement,
    task: int,
    station: int,
    option: int,
    allowed: float,
) -> int:
    """Whom the task could swap with, or nobody, going by loads alone: they reject most moves."""
    load, home = arrangement.load, arrangement.key[task] >> RANK_BITS
    ceiling = arrangement.station_energy[home] + arrangement.station_energy[station] + allowed
    capacity = np.int64(aim.cycle)
    least, room = load[home] - capacity, 2 * capacity - load[home] - load[station]
    for _ in range(arrangement.size[station] + 1):
        option = option - 1 if option else arrangement.size[station]
        partner = arrangement.members[station, option - 1] if option else NOBODY
        shift = arrangement.time[task] - (arrangement.time[partner] if option else 0)
        if aim.packs and np.uint64(shift - least) > np.uint64(room):
            continue
        energy = load_energy(aim, load[home] - shift, arrangement.size[home] - (option == 0))
        energy += load_energy(aim, load[station] + shift, arrangement.size[station] + (option == 0))
        if energy <= ceiling and (not option or _may_stand_at(rules, arrangement, partner, home)):
            return int(partner)
    return _NO_MOVE


@inlined
def _exchange_stations(
    rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement, dice: Dice, temperature: float
) -> int:
    """Let two whole stations trade places. No load changes, but their tasks meet new partners."""
    station = random_below(dice.state, len(arrangement.load))
    first, last = _station_window(rules, arrangement, station)
    other = first + random_below(dice.state, last - first + 1)
    first, last = _station_window(rules, arrangement, other)
    if other == station or not first <= station <= last:
        return 25
    allowed = temperature * dice.exponential[random_below(dice.state, _QUANTILES)]
    ceiling = arrangement.totals[0].energy + allowed
    exchange(rules, limits, aim, arrangement, station, other)
    if arrangement.totals[0].energy > ceiling:
        exchange(rules, limits, aim, arrangement, station, other)
    return 200 if len(arrangement.shortfall) else 45


@inlined
def _station_window(rules: Rules, arrangement: Arrangement, station: int) -> tuple[int, int]:
    """The first and last place that the arcs to other stations leave this one."""
    first, last = 0, len(arrangement.load) - 1
    for slot in range(arrangement.size[station]):
        task = arrangement.members[station, slot]
        for arc in range(rules.predecessor_start[task], rules.predecessor_start[task + 1]):
            earlier = arrangement.key[rules.predecessors[arc]] >> RANK_BITS
            first = max(first, earlier + 1 if earlier != station else 0)
        for arc in range(rules.successor_start[task], rules.successor_start[task + 1]):
            later = arrangement.key[rules.successors[arc]] >> RANK_BITS
            last = min(last, later - 1 if later != station else last)
    return first, last


@inlined
def _try_move(
    rules: Rules,
    limits: Limits,
    aim: Aim,
    arrangement: Arrangement,
    dice: Dice,
    task: int,
    station: int,
    partner: int,
    allowed: float,
) -> bool:
    """Send the task to the station, and the partner the other way, if the energy allows."""
    key, totals = arrangement.key, arrangement.totals[0]
    old_key, old_partner_key = key[task], key[partner]
    if arrangement.size[station] + (partner == NOBODY) >= arrangement.members.shape[1]:
        return False
    new_key = new_partner_key = _random_key(rules, arrangement, dice, task, station)
    if partner != NOBODY and new_key >= 0:
        key[task] = new_key
        new_partner_key = _random_key(rules, arrangement, dice, partner, old_key >> RANK_BITS)
        key[task] = old_key
    if new_partner_key < 0:
        return False
    ceiling = totals.energy + allowed
    place(rules, limits, aim, arrangement, task, new_key)
    if partner != NOBODY:
        place(rules, limits, aim, arrangement, partner, new_partner_key)
    if totals.energy <= ceiling:
        return True
    if partner != NOBODY:
        place(rules, limits, aim, arrangement, partner, old_partner_key)
    place(rules, limits, aim, arrangement, task, old_key)
    return False


@inlined
def _window(rules: Rules, arrangement: Arrangement, task: int) -> tuple[int, int]:
    """The lowest and the highest key that the arcs leave the task."""
    low, high = 0, (len(arrangement.load) << RANK_BITS) - 1
    for arc in range(rules.predecessor_start[task], rules.predecessor_start[task + 1]):
        low = max(low, arrangement.key[rules.predecessors[arc]] + 1)
    for arc in range(rules.successor_start[task], rules.successor_start[task + 1]):
        high = min(high, arrangement.key[rules.successors[arc]] - 1)
    return low, high


@inlined
def _may_stand_at(rules: Rules, arrangement: Arrangement, task: int, station: int) -> bool:
    low, high = _window(rules, arrangement, task)
    return low >> RANK_BITS <= station <= high >> RANK_BITS


@inlined
def _random_key(rules: Rules, arrangement: Arrangement, dice: Dice, task: int, station: int) -> int:
    """A place in the station that keeps the arcs, or -1."""
    low, high = _window(rules, arrangement, task)
    low, high = max(low, station << RANK_BITS), min(high, (station + 1 << RANK_BITS) - 1)
    return low + random_below(dice.state, high - low + 1) if low <= high else -1


@inlined
def _hope(rules: Rules, aim: Aim, arrangement: Arrangement, task: int) -> float:
    """The energy of the broken rules and wishes that name the task."""
    hope = 0.0
    for watch in range(rules.watch_start[task], rules.watch_start[task + 1]):
        formula = rules.watched[watch]
        missed = arrangement.shortfall[formula]
        if formula < rules.first_wish:
            hope += aim.fault * missed
        elif missed and formula < rules.first_time_rule:
            hope += aim.wish * rules.wish_weight[formula - rules.first_wish] * (1 + 0.1 * missed)
    return hope


@inlined
def _keep_if_best(aim: Aim, arrangement: Arrangement) -> None:
    totals = arrangement.totals[0]
    measure = float(totals.stations_used) if aim.packs else totals.energy
    if (
        measure < totals.best_measure - 1e-9
        and totals.faults == 0
        and totals.unmet_weight <= aim.most_unmet_weight
        and totals.machines <= aim.most_machines
    ):
        totals.best_measure = measure
        for task in range(len(arrangement.key)):
            arrangement.best_key[task] = arrangement.key[task]
