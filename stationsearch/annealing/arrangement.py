"""Tasks spread over a fixed row of stations, with an energy that is kept up as they move."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stationsearch.annealing.rules import RANK_BITS, Limits, Rules, shortfall
from stationsearch.kernel import Floats, Ints, inlined, inner, leaf, record_type
from stationsearch.layout import Layout

# Emptying a station is what packing is for, so the last step to it gets a reward of its own.
_EMPTY_STATION = 0.03

TOTALS = record_type("faults unmet_weight machines stations_used", "energy best_measure")
"""`faults` are broken hard rules, and stations past a limit."""


class Aim(NamedTuple):
    """The weights of the energy. An overload of one cycle weighs 1."""

    cycle: float
    square: float
    """Of a station's squared load: it evens the loads."""
    fault: float
    wish: float
    machine: float
    most_unmet_weight: int
    most_machines: int
    packs: bool
    """Whether to fill stations and empty light ones. The best arrangement then uses the fewest."""
    discount: float = 0.0
    """Packing counts each task this much shorter, which keeps short tasks for the long ones."""


class Arrangement(NamedTuple):
    key: Ints
    time: Ints
    load: Ints
    size: Ints
    members: Ints
    station_energy: Floats
    station_faults: Ints
    station_machines: Ints
    shortfall: Floats
    stack: Floats
    seen: Ints
    best_key: Ints
    totals: NDArray[Any]


def arranged(
    layout: Layout, rules: Rules, limits: Limits, aim: Aim, stations: list[list[int]]
) -> Arrangement:
    count, size = len(stations), len(layout)
    sizes = np.array([len(tasks) for tasks in stations], np.int64)
    members = np.zeros((count, min(size, 2 * sizes.max() + 8) + 1), np.int64)
    key = np.zeros(size, np.int64)
    for station, tasks in enumerate(stations):
        members[station, : len(tasks)] = tasks
        ranks = np.arange(1, len(tasks) + 1) * ((1 << RANK_BITS) // (len(tasks) + 1))
        key[tasks] = (station << RANK_BITS) + ranks
    load = np.zeros(count, np.int64)
    np.add.at(load, key >> RANK_BITS, layout.declared_times)
    shortfalls = np.zeros(len(rules.code_start) - 1)
    shortfalls[rules.first_time_rule :] = 1
    totals = np.zeros(1, TOTALS)
    totals[["stations_used", "best_measure"]] = (np.count_nonzero(sizes), np.inf)
    arrangement = Arrangement(
        key=key,
        time=layout.declared_times.copy(),
        load=load,
        size=sizes,
        members=members,
        station_energy=np.zeros(count),
        station_faults=np.zeros(count, np.int64),
        station_machines=np.zeros(count, np.int64),
        shortfall=shortfalls,
        stack=np.zeros(len(rules.code) + 1),
        seen=np.zeros(layout.machine_types, np.int64),
        best_key=key.copy(),
        totals=totals,
    )
    _review_all(rules, limits, aim, arrangement)
    return arrangement


def stations_in(key: Ints) -> list[list[int]]:
    """The stations up to the last one in use, each with its tasks in their order."""
    numbers = (key >> RANK_BITS).tolist()
    stations: list[list[int]] = [[] for _ in range(max(numbers) + 1)]
    for task in np.argsort(key, kind="stable").tolist():
        stations[numbers[task]].append(task)
    return stations


@inlined
def load_energy(aim: Aim, need: float, tasks: int) -> float:
    share = need * (1 / aim.cycle)
    if aim.packs:
        fullness = max(0.0, share - aim.discount * tasks) * (1 / (1 - 2 * aim.discount))
        return (
            -0.5 * (fullness * fullness) ** 2
            - _EMPTY_STATION * (tasks == 0)
            + 1e3 * (need > aim.cycle)
        )
    return aim.square * share * share + max(0.0, need - aim.cycle) * (1 / aim.cycle)


@inlined
def place(
    rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement, task: int, key: int
) -> None:
    """Give the task a new key. Giving it the old one again undoes all."""
    old, new = arrangement.key[task] >> RANK_BITS, key >> RANK_BITS
    arrangement.key[task] = key
    if old != new:
        members, size = arrangement.members, arrangement.size
        slot = 0
        while members[old, slot] != task:
            slot += 1
        size[old] -= 1
        members[old, slot] = members[old, size[old]]
        members[new, size[new]] = task
        size[new] += 1
        arrangement.totals[0].stations_used += int(size[new] == 1) - int(size[old] == 0)
        arrangement.load[old] -= arrangement.time[task]
        arrangement.load[new] += arrangement.time[task]
        _review_station(limits, aim, arrangement, old)
        _review_station(limits, aim, arrangement, new)
    _review_watchers(rules, limits, aim, arrangement, task)


@inlined
def exchange(
    rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement, station: int, other: int
) -> None:
    """Two stations trade places. Doing it again undoes all."""
    members, size, load = arrangement.members, arrangement.size, arrangement.load
    for slot in range(max(size[station], size[other])):
        members[station, slot], members[other, slot] = members[other, slot], members[station, slot]
    size[station], size[other] = size[other], size[station]
    load[station], load[other] = load[other], load[station]
    for new, old in ((station, other), (other, station)):
        for slot in range(size[new]):
            arrangement.key[members[new, slot]] += new - old << RANK_BITS
        _review_station(limits, aim, arrangement, new)
    for new in (station, other):
        for slot in range(size[new]):
            _review_watchers(rules, limits, aim, arrangement, members[new, slot])


@inlined
def _review_watchers(
    rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement, task: int
) -> None:
    for watch in range(rules.watch_start[task], rules.watch_start[task + 1]):
        _review_formula(rules, limits, aim, arrangement, rules.watched[watch])


@leaf
def _review_all(rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement) -> None:
    for formula in range(len(arrangement.shortfall)):
        _review_formula(rules, limits, aim, arrangement, formula)
    for station in range(len(arrangement.load)):
        _review_station(limits, aim, arrangement, station)


@inner
def _review_formula(
    rules: Rules, limits: Limits, aim: Aim, arrangement: Arrangement, formula: int
) -> None:
    totals = arrangement.totals[0]
    before = arrangement.shortfall[formula]
    after = shortfall(rules, formula, arrangement.key, arrangement.stack)
    arrangement.shortfall[formula] = after
    broken = int(after > 0) - int(before > 0)
    if formula < rules.first_wish:
        totals.faults += broken
        totals.energy += aim.fault * (after - before)
    elif formula < rules.first_time_rule:
        weight = rules.wish_weight[formula - rules.first_wish]
        totals.unmet_weight += broken * weight
        totals.energy += aim.wish * weight * (broken + 0.1 * (after - before))
    elif broken:
        task = rules.timed_task[formula - rules.first_time_rule]
        time = rules.declared_time[task]
        for rule in range(rules.time_rule_start[task], rules.time_rule_start[task + 1]):
            if arrangement.shortfall[rules.first_time_rule + rule] == 0:
                time = rules.time_rule_time[rule]
                break
        station = arrangement.key[task] >> RANK_BITS
        arrangement.load[station] += time - arrangement.time[task]
        arrangement.time[task] = time
        _review_station(limits, aim, arrangement, station)


@inlined
def _review_station(limits: Limits, aim: Aim, arrangement: Arrangement, station: int) -> None:
    totals = arrangement.totals[0]
    need, excess, energy = float(arrangement.load[station]), 0.0, 0.0
    if limits.apply:
        margin, excess, machines = _beyond_load(limits, arrangement, station)
        need += margin
        energy = aim.fault * excess + aim.machine * machines
        totals.machines += machines - arrangement.station_machines[station]
        arrangement.station_machines[station] = machines
    energy += load_energy(aim, need, arrangement.size[station])
    faults = int(need > aim.cycle or excess > 0)
    totals.energy += energy - arrangement.station_energy[station]
    totals.faults += faults - arrangement.station_faults[station]
    arrangement.station_energy[station] = energy
    arrangement.station_faults[station] = faults


@inner
def _beyond_load(
    limits: Limits, arrangement: Arrangement, station: int
) -> tuple[float, float, int]:
    """A station's margin for varying times, its excess over the limits, and its machine types."""
    members, count, seen = arrangement.members, arrangement.size[station], arrangement.seen
    variance, machines, lowest, highest = 0.0, 0, 1 << 30, 0
    for slot in range(count):
        task = members[station, slot]
        variance += limits.variance[task]
        lowest, highest = min(lowest, limits.line[task]), max(highest, limits.line[task])
        if limits.machine[task] >= 0:
            machines += seen[limits.machine[task]] == 0
            seen[limits.machine[task]] = 1
    for slot in range(count):
        if limits.machine[members[station, slot]] >= 0:
            seen[limits.machine[members[station, slot]]] = 0
    excess = float(max(0, machines - limits.most_machines) + max(0, highest - lowest - 1))
    for limit in range(len(limits.most_amounts)):
        over = -limits.most_amounts[limit]
        for slot in range(count):
            over += limits.amounts[members[station, slot], limit]
        if over > 0:
            excess += 0.5 + over / max(1, limits.most_amounts[limit])
    return limits.z * np.sqrt(variance), excess, machines
