"""The compiled search: from each state of a level, every load that the next station may take."""

import numpy as np

from stationsearch.beam.bits import lowest_bit
from stationsearch.beam.directed import NO_GROUP, Gates, Zones
from stationsearch.beam.memory import (
    CURRENT,
    ROOT,
    Memory,
    has_room_for,
    open_level,
    remember,
    turn_level,
)
from stationsearch.beam.parameters import BeamParameters, Remainder
from stationsearch.beam.pruning import consider, zoned_load
from stationsearch.beam.station import (
    PartialLoad,
    ZoneCounts,
    count_in,
    count_models,
    finish,
    keeps_peak,
    unfinish,
)
from stationsearch.jit.kernel import inlined, inner, leaf

# A task starts to be urgent this many stations before it is due.
_WARNING = 6


@leaf
def advance(
    parameters: BeamParameters,
    gates: Gates,
    zones: Zones,
    partial: PartialLoad,
    counts: ZoneCounts,
    remainder: Remainder,
    memory: Memory,
    steps: int,
) -> bool:
    """Search on for about so many steps. Returns whether the search has ended."""
    cursor = memory.cursor[0]
    pause_at = cursor.steps + steps
    while cursor.steps < pause_at:
        if cursor.parent == cursor.first_child and not turn_level(memory, parameters.stations):
            return True
        if cursor.room == 0:
            open_level(memory, parameters.stations, parameters.width)
            _update_worth(parameters, remainder, cursor.station)
        _move_to(parameters, gates, partial, remainder, memory)
        owed = np.int64(memory.owed[cursor.parent])
        if owed:
            worth = remainder.worth[-1] - (owed - 1)
            if has_room_for(memory, worth):
                remember(memory, partial.picked, 0, int(owed - 1), worth, ROOT)
            cursor.steps += 40
        elif _may_meet_deadlines(parameters, remainder, cursor.station):
            for crew in range(1, len(parameters.crew_capacity)):
                partial.crew[0] = crew
                _branch(parameters, gates, zones, partial, counts, remainder, memory)
                if cursor.solution:
                    return True
        cursor.parent += 1
    return False


@inlined
def _update_worth(parameters: BeamParameters, remainder: Remainder, station: int) -> None:
    for task in range(len(parameters.worth)):
        nearness = max(0, _WARNING + station - parameters.due[task]) / _WARNING
        remainder.worth[task] = parameters.worth[task] + parameters.urgency[task] * nearness**2


@inner
def _move_to(
    parameters: BeamParameters,
    gates: Gates,
    partial: PartialLoad,
    remainder: Remainder,
    memory: Memory,
) -> None:
    """Bring the working arrays to the next parent, by the tasks in which the two sets differ."""
    cursor, sets = memory.cursor[0], memory.sets
    for word in range(sets.shape[1]):
        differing = sets[CURRENT, word] ^ sets[cursor.parent, word]
        sets[CURRENT, word] = sets[cursor.parent, word]
        while differing:
            task = 64 * word + lowest_bit(differing)
            differing &= differing - np.uint64(1)
            change = 1 if partial.is_finished[task] else -1
            partial.is_finished[task] -= change
            if change < 0:
                finish(gates, partial, task, 0)
            else:
                unfinish(gates, partial, task)
            for column in range(len(remainder.weight)):
                remainder.weight[column] += change * parameters.weights[task, column]
            remainder.time_due[parameters.latest_station[task]] += change * parameters.times[task]
            remainder.tasks_due[parameters.latest_station[task]] += change
            remainder.worth[-1] -= change * remainder.worth[task]
            cursor.steps += 4


@inlined
def _may_meet_deadlines(parameters: BeamParameters, remainder: Remainder, station: int) -> bool:
    """The tasks that are due by a station must fit into the stations up to it."""
    spare = 0
    for later in range(station, parameters.stations):
        spare = min(spare, 1 << 60) + parameters.capacity - remainder.time_due[later]
        if spare < 0:
            return False
    return True


@inner
def _branch(
    parameters: BeamParameters,
    gates: Gates,
    zones: Zones,
    partial: PartialLoad,
    counts: ZoneCounts,
    remainder: Remainder,
    memory: Memory,
) -> None:
    """Depth first through the loads. Each takes its tasks in candidate order, so it comes once."""
    cursor = memory.cursor[0]
    station, times, candidates = cursor.station, parameters.times, partial.candidates
    count, unfinished = _list_candidates(parameters, partial, station)
    steps = depth = index = load = last_whole = 0
    budget = parameters.steps_a_state
    is_extended, has_peak = False, len(zones.peak_rooms) > 0
    while True:
        last_whole = last_whole if counts.absent_partners[depth] else steps
        added = -1
        while index < count and added < 0:
            task = candidates[index]
            index += 1
            steps += 1
            if parameters.is_zoned:
                added = zoned_load(parameters, zones, partial, counts, task, depth, load, station)
                if added >= 0 and _cannot_be_gathered(
                    zones, partial, counts, index - 1, cursor.parent
                ):
                    added = -1
            elif load + times[task] <= parameters.capacity:
                added = times[task]
            if added < 0 and parameters.latest_station[task] == station:
                index, is_extended = count, True

        # Inlined, or inside the loop above, this test slows the lines that have no peak.
        if has_peak and added >= 0 and not keeps_peak(zones, partial, counts, task, depth):
            if parameters.latest_station[task] == station:
                index, is_extended = count, True
            continue
        if added >= 0:
            partial.picked[depth], partial.load[depth] = task, load
            partial.next_candidate[depth], partial.candidate_count[depth] = index, count
            if parameters.is_zoned:
                if has_peak:
                    count_models(zones, partial, counts, task, depth)
                count_in(zones, counts, task, depth, 1)
            partial.is_finished[task] = 1
            count = finish(gates, partial, task, count)
            depth, load, is_extended = depth + 1, load + added, False
            steps += 8
            continue

        # A group that could be added may still be left for later; only single tasks must not be.
        if not is_extended or parameters.is_zoned:
            partial.load[depth], partial.candidate_count[depth] = load, count
            steps += consider(
                parameters, zones, partial, counts, remainder, memory, depth, unfinished
            )
        if depth == 0:
            break
        depth -= 1
        task, load = partial.picked[depth], partial.load[depth]
        index, count = partial.next_candidate[depth], partial.candidate_count[depth]
        is_extended = True
        unfinish(gates, partial, task)
        partial.is_finished[task] = 0
        must_stay = parameters.latest_station[task] == station
        if parameters.is_zoned:
            was_gathering = counts.absent_partners[depth + 1] > 0
            count_in(zones, counts, task, depth, -1)
            group = zones.group[task]
            must_stay |= group != NO_GROUP and counts.group_members[group] > 0
            # Hunting for a partner that is out of reach must not use up the steps of all loads.
            if was_gathering and steps - last_whole > parameters.steps_a_state // 8:
                cursor.dropped_loads = True
                must_stay |= counts.absent_partners[depth] > 0
                if counts.absent_partners[depth] == 0 and group != NO_GROUP:
                    counts.given_up_at[group] = cursor.parent
                    budget += steps - last_whole
        if steps > budget and index < count and not must_stay:
            cursor.dropped_loads = must_stay = True
        if must_stay or cursor.solution:
            index = count
    cursor.steps += steps + len(times) // 4 + 30


@inlined
def _list_candidates(
    parameters: BeamParameters, partial: PartialLoad, station: int
) -> tuple[int, int]:
    """The free tasks by priority, but those that are due first. Also counts the unfinished."""
    free, candidates = partial.picked, partial.candidates
    count = unfinished = listed = 0
    for task in parameters.priority:
        free[count] = task
        count += (partial.missing[task] | partial.is_finished[task]) == 0
        unfinished += 1 - partial.is_finished[task]
    for is_due in (True, False):
        for index in range(count):
            candidates[listed] = free[index]
            listed += (parameters.due[free[index]] <= station) == is_due
    return count, unfinished


@inlined
def _cannot_be_gathered(
    zones: Zones, partial: PartialLoad, counts: ZoneCounts, index: int, state: int
) -> bool:
    """Whether the candidate starts a group that was given up, or one of whom was passed over."""
    group = zones.group[partial.candidates[index]]
    if group == NO_GROUP or counts.group_members[group]:
        return False
    for earlier in range(index):
        if zones.group[partial.candidates[earlier]] == group:
            return True
    return bool(counts.given_up_at[group] == state)
