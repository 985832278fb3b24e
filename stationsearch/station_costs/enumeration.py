"""The stations of least reduced cost among some candidates, by branch and bound.

A station's reduced cost is its cost less the prices of its tasks. The bound comes from a knapsack
table that knows time and machine types, but not the order of work.
"""

import numpy as np

from stationsearch.jit.kernel import Bits, Floats, Ints, inlined, inner
from stationsearch.station_costs.tables import Cheapest, Scratch, StationCosts, StationRules

NO_ANCHOR = -1
SECONDS_A_STEP = 8e-9
STEPS_A_SLICE = 2_000_000
CELLS = 400
_LARGEST_TABLE = 8_000_000
# The table counts machine types only up to a limit this low.
_MOST_TYPES_COUNTED = 4
_ROUNDING = 1e-10
_NEVER = -1e300
# As `NO_LABEL`: a kernel may read no constant from another package.
_NO_MACHINE = -1
_NONE_YET = _NO_MACHINE - 1

# The columns of `Scratch.sums`; the sums of the limits per station follow them.
_LOAD, _VARIANCE, _PRICE, _TYPES, _CREW, _AMOUNTS = range(6)
# The rows of `Scratch.sets` at one depth.
MEMBERS, _EARLIER, LATER, _PARTNERS, _REQUIRED = range(5)
# The entries of `Scratch.outcome`.
STEPS, LEFT_OUT = range(2)
"""`LEFT_OUT` is a bound on the reduced cost of the stations below the limit that were not kept."""


def new_scratch(rules: StationRules, cells: int = CELLS) -> Scratch:
    """The table counts time in at most so many cells. More cost time, but give a closer bound."""
    size, words = rules.earlier.shape
    rows = 2 * rules.most_machines * (rules.most_machines <= _MOST_TYPES_COUNTED) + 2
    cells = min(cells, _LARGEST_TABLE // (size * rows), cells if rules.z else int(rules.rooms[-1]))
    return Scratch(
        candidates=np.zeros(size, np.int64),
        is_excluded=np.zeros(size, np.uint8),
        gains=np.zeros((size + 1, rows, cells + 1)),
        pending=np.zeros((size + 2, 3), np.int64),
        picked=np.zeros(size + 1, np.int64),
        sums=np.zeros((size + 2, _AMOUNTS + rules.amounts.shape[1])),
        sets=np.zeros((size + 2, _REQUIRED + 1, words), np.uint64),
        outcome=np.zeros(2),
    )


def new_cheapest(rules: StationRules, count: int) -> Cheapest:
    tasks = np.zeros((count, rules.earlier.shape[1]), np.uint64)
    return Cheapest(tasks, np.zeros(count), np.zeros(count, np.int64))


@inner
def cheapest_stations(
    rules: StationRules,
    costs: StationCosts,
    prices: Floats,
    scratch: Scratch,
    found: Cheapest,
    count: int,
    anchor: int,
    crew: int,
    least_load: float,
    limit: float,
    most_steps: int,
) -> int:
    """Keep the cheapest stations whose reduced cost is below the limit, and return their number.

    Each has the anchor, if there is one, and some of the `count` candidates. With a task it holds
    the earlier ones that are in its `LATER` set, which the caller starts, and its members add to.
    """
    candidates, sums, pending, gains = (
        scratch.candidates,
        scratch.sums,
        scratch.pending,
        scratch.gains,
    )
    room = rules.rooms[crew]
    base, paid = 0, _NO_MACHINE
    if anchor != NO_ANCHOR:
        if not _fits(rules, scratch, 0, anchor, crew, rules.machines[anchor] != _NO_MACHINE):
            return 0
        _add(rules, prices, scratch, 0, anchor, rules.machines[anchor] != _NO_MACHINE)
        base, paid = 1, rules.machines[anchor]
    density = _density(rules, scratch, crew)
    slope = _least_slope(rules, scratch, count, base, room)
    # The table takes a station's need as linear in its variance, and never as more than it is.
    linear_room = room - rules.z * np.sqrt(sums[base, _VARIANCE]) + slope * sums[base, _VARIANCE]
    _tabulate(rules, costs, prices, scratch, count, base, paid, crew, least_load, slope)
    fixed = costs.station + costs.operator * crew
    # Under `when needed`, some task must call for the crew.
    last_caller = count - 1
    while last_caller >= 0 and 0 < rules.crew_needed[candidates[last_caller]] < crew:
        last_caller -= 1

    kept = steps = 0
    waiting = 1
    pending[0, 0], pending[0, 1], pending[0, 2] = 0, base, False
    while waiting:
        waiting -= 1
        index, depth, must_take = pending[waiting, 0], pending[waiting, 1], pending[waiting, 2]
        while True:
            steps += 1
            types = int(sums[depth, _TYPES])
            spent = fixed + costs.machine * types - sums[depth, _PRICE]
            spare = room - sums[depth, _LOAD]
            if rules.z:
                spare -= rules.z * np.sqrt(sums[depth, _VARIANCE])
            lacks_caller = rules.crew_needed[0] > 0 and sums[depth, _CREW] < crew
            if index == count:
                cost = spent + costs.idle * (spare / crew) ** 2
                is_whole = depth > 0 and not lacks_caller and _lacks_none(scratch.sets, depth)
                if cost < limit and is_whole and sums[depth, _LOAD] >= least_load:
                    kept = _keep(scratch, found, kept, depth, cost)
                    if kept == len(found.heap):
                        limit = found.reduced_cost[found.heap[0]]
                        scratch.outcome[LEFT_OUT] = min(scratch.outcome[LEFT_OUT], limit)
                break
            if lacks_caller and index > last_caller:
                break

            task = candidates[index]
            machine = rules.machines[task]
            latest = rules.machines[scratch.picked[depth - 1]] if depth > base else _NONE_YET
            is_new = machine not in (_NO_MACHINE, paid, latest)
            following = rules.machines[candidates[min(index + 1, count - 1)]]
            if_left = if_taken = np.inf
            left = linear_room - sums[depth, _LOAD] - slope * sums[depth, _VARIANCE]
            if not (must_take or _is_in(scratch.sets, depth, _REQUIRED, task)):
                row = _row(rules, types, following == latest)
                if_left = spent - gains[index + 1, row, _cell(left, density)]
            if rules.times[task] <= spare and types + is_new <= rules.most_machines:
                row = _row(rules, types + is_new, following == machine)
                left -= rules.times[task] + slope * rules.variances[task]
                gain = gains[index + 1, row, _cell(left, density)]
                if_taken = spent + costs.machine * is_new - prices[task] - gain
            if min(if_left, if_taken) >= limit:
                break
            if steps > most_steps:
                scratch.outcome[LEFT_OUT] = min(scratch.outcome[LEFT_OUT], if_left, if_taken)
                break

            takes = if_taken <= if_left
            if max(if_left, if_taken) < limit:
                pending[waiting, 0], pending[waiting, 1] = index + takes, depth
                pending[waiting, 2] = not takes
                waiting += 1
            if takes:
                steps += 3
                if not _fits(rules, scratch, depth, task, crew, is_new):
                    break
                _add(rules, prices, scratch, depth, task, is_new)
                depth += 1
                if _has_passed_one(scratch.sets, depth, task):
                    break
            index, must_take = index + 1, False
    scratch.outcome[STEPS] += steps
    return kept


@inlined
def _density(rules: StationRules, scratch: Scratch, crew: int) -> float:
    """The table's cells for each tick."""
    room, cells = rules.rooms[crew], scratch.gains.shape[2] - 1
    return cells / max(1.0, room) if rules.z or int(room) > cells else 1.0


@inlined
def _cell(time: float, density: float) -> np.uint64:
    return np.uint64(max(0.0, time) * density + _ROUNDING)


@inlined
def _least_slope(
    rules: StationRules, scratch: Scratch, count: int, base: int, room: float
) -> float:
    """The least need that each unit of further variance adds: the slope of a chord of the root."""
    if not rules.z:
        return 0.0
    variance, most_a_tick = scratch.sums[base, _VARIANCE], 0.0
    for task in scratch.candidates[:count]:
        if rules.times[task]:
            most_a_tick = max(most_a_tick, rules.variances[task] / rules.times[task])
        elif rules.variances[task]:
            return 0.0
    spare = max(0.0, room - scratch.sums[base, _LOAD] - rules.z * np.sqrt(variance))
    roots = np.sqrt(variance) + np.sqrt(variance + most_a_tick * spare)
    return float(rules.z / roots) if roots else 0.0


@inlined
def _row(rules: StationRules, types: int, has_type: bool) -> np.uint64:
    """The table's row for a station with so many types, which may include the next candidate's."""
    types_left = rules.most_machines - types if rules.most_machines <= _MOST_TYPES_COUNTED else 0
    return np.uint64(2 * types_left + (has_type and rules.most_machines > 0))


@inner
def _tabulate(
    rules: StationRules,
    costs: StationCosts,
    prices: Floats,
    scratch: Scratch,
    count: int,
    base: int,
    paid: int,
    crew: int,
    least_load: float,
    slope: float,
) -> None:
    """For each candidate, row and spare time: the most that the candidates from there on gain."""
    gains, room = scratch.gains, rules.rooms[crew]
    density = _density(rules, scratch, crew)
    width = int(_cell(room - scratch.sums[base, _LOAD], density)) + 1
    is_counted = rules.most_machines <= _MOST_TYPES_COUNTED
    rows = int(_row(rules, int(scratch.sums[base, _TYPES]), True)) + 1
    knows_idle_time = not rules.z and int(room) < gains.shape[2]
    for row in range(rows):
        for spare in range(width):
            idle = spare * knows_idle_time
            is_too_light = room - idle < least_load
            gains[count, row, spare] = _NEVER if is_too_light else -costs.idle * (idle / crew) ** 2

    following = _NO_MACHINE
    for index in range(count - 1, -1, -1):
        task = scratch.candidates[index]
        machine = rules.machines[task]
        size = min(width, int((rules.times[task] + slope * rules.variances[task]) * density))
        is_same, is_paid = machine == following and rows > 1, machine in (_NO_MACHINE, paid)
        for row in range(rows):
            has_type = row % 2 == 1
            if has_type and index and rules.machines[scratch.candidates[index - 1]] != machine:
                continue
            is_new = not (has_type or is_paid)
            taken_row = row - has_type + is_same - 2 * (is_new and is_counted)
            own, if_left = gains[index, row], gains[index + 1, row - (has_type and not is_same)]
            fitting = size if taken_row >= 0 else width
            for spare in range(fitting):
                own[spare] = if_left[spare]
            gain = prices[task] - costs.machine * is_new
            own, if_left, if_taken = own[fitting:], if_left[fitting:], gains[index + 1, taken_row]
            for spare in range(width - fitting):
                taken = if_taken[spare] + gain
                own[spare] = taken if taken > if_left[spare] else if_left[spare]
        following = machine
    scratch.outcome[STEPS] += count * rows * (width + 20) // 40


@inlined
def _fits(
    rules: StationRules, scratch: Scratch, depth: int, task: int, crew: int, is_new: bool
) -> bool:
    sums, room = scratch.sums, rules.rooms[crew]
    need = sums[depth, _LOAD] + rules.times[task]
    if rules.z:
        need += rules.z * np.sqrt(sums[depth, _VARIANCE] + rules.variances[task])
    fits = need <= room and sums[depth, _TYPES] + is_new <= rules.most_machines
    for member in range(depth):
        fits &= rules.spans[task, scratch.picked[member]] <= room
    for limit in range(rules.amounts.shape[1]):
        amount = sums[depth, _AMOUNTS + limit] + rules.amounts[task, limit]
        fits &= amount <= rules.most_amounts[crew, limit]
    return bool(fits)


@inlined
def _add(
    rules: StationRules, prices: Floats, scratch: Scratch, depth: int, task: int, is_new: bool
) -> None:
    sums, sets = scratch.sums, scratch.sets
    scratch.picked[depth] = task
    sums[depth + 1, _LOAD] = sums[depth, _LOAD] + rules.times[task]
    sums[depth + 1, _VARIANCE] = sums[depth, _VARIANCE] + rules.variances[task]
    sums[depth + 1, _PRICE] = sums[depth, _PRICE] + prices[task]
    sums[depth + 1, _TYPES] = sums[depth, _TYPES] + is_new
    sums[depth + 1, _CREW] = max(sums[depth, _CREW], rules.crew_needed[task])
    for limit in range(rules.amounts.shape[1]):
        sums[depth + 1, _AMOUNTS + limit] = (
            sums[depth, _AMOUNTS + limit] + rules.amounts[task, limit]
        )
    for word in range(sets.shape[2]):
        members = sets[depth, MEMBERS, word] | np.uint64(word == task >> 6) << np.uint64(task & 63)
        earlier = sets[depth, _EARLIER, word] | rules.earlier[task, word]
        later = sets[depth, LATER, word] | rules.later[task, word]
        partners = sets[depth, _PARTNERS, word] | rules.partners[task, word]
        sets[depth + 1, MEMBERS, word], sets[depth + 1, _PARTNERS, word] = members, partners
        sets[depth + 1, _EARLIER, word], sets[depth + 1, LATER, word] = earlier, later
        sets[depth + 1, _REQUIRED, word] = (earlier & later | partners) & ~members


@inlined
def _is_in(sets: Bits, depth: int, row: int, task: int) -> bool:
    return bool(sets[depth, row, task >> 6] >> np.uint64(task & 63) & np.uint64(1))


@inlined
def _has_passed_one(sets: Bits, depth: int, task: int) -> bool:
    """Whether the station requires a task that comes before this one among the candidates."""
    passed = sets[depth, _REQUIRED, task >> 6] << np.uint64(63 - (task & 63))
    for word in range(task >> 6):
        passed |= sets[depth, _REQUIRED, word]
    return bool(passed)


@inlined
def _lacks_none(sets: Bits, depth: int) -> bool:
    return not _has_passed_one(sets, depth, 64 * sets.shape[2] - 1)


@inner
def _keep(scratch: Scratch, found: Cheapest, kept: int, depth: int, reduced_cost: float) -> int:
    """Add the station, in place of the dearest once all places are taken."""
    is_full = kept == len(found.heap)
    place = found.heap[0] if is_full else kept
    found.reduced_cost[place] = reduced_cost
    for word in range(found.tasks.shape[1]):
        found.tasks[place, word] = scratch.sets[depth, MEMBERS, word]
    if is_full:
        sink(found.heap, found.reduced_cost, 0, kept)
        return kept
    found.heap[kept] = place
    for parent in range(kept // 2 if kept + 1 == len(found.heap) else -1, -1, -1):
        sink(found.heap, found.reduced_cost, parent, kept + 1)
    return kept + 1


@inner
def sink(heap: Ints, values: Floats, place: int, size: int) -> None:
    """Move an entry down a heap that has the highest value first."""
    entry = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and values[heap[child + 1]] > values[heap[child]]
        if values[heap[child]] <= values[entry]:
            break
        heap[place], place = heap[child], child
    heap[place] = entry
