"""Which loads of a station are worth keeping: bounds, dominance and rank."""

from stationsearch.beam.directed import NO_GROUP, Zones
from stationsearch.beam.followers import outranks
from stationsearch.beam.memory import ROOT, Memory, has_room_for, remember
from stationsearch.beam.parameters import BeamParameters, Remainder
from stationsearch.beam.station import (
    PartialLoad,
    ZoneCounts,
    added_load,
    keeps_peak,
    may_join,
)
from stationsearch.jit.kernel import inlined


@inlined
def consider(
    parameters: BeamParameters,
    zones: Zones,
    partial: PartialLoad,
    counts: ZoneCounts,
    remainder: Remainder,
    memory: Memory,
    depth: int,
    unfinished: int,
) -> int:
    """Keep the load as a child unless a bound or a dominance rule says no. Returns its steps."""
    cursor = memory.cursor[0]
    station, load = cursor.station, partial.load[depth]
    owed = partial.crew[0] - 1
    stations_after = parameters.stations - station - 1 - owed
    if remainder.weight[0] - load > float(stations_after) * parameters.capacity:
        return 1
    if counts.absent_partners[depth] or (depth == 0 and station >= parameters.last_opening):
        return 1
    if owed and not _needs_its_crew(parameters, zones, partial, counts, depth):
        return depth
    worth, due = remainder.worth[-1] - owed, 0
    for member in range(depth):
        worth += remainder.worth[partial.picked[member]]
        due += parameters.latest_station[partial.picked[member]] == station
    if due < remainder.tasks_due[station]:
        return depth
    if depth < unfinished:
        if not has_room_for(memory, worth):
            return depth
        for column in range(len(remainder.weight)):
            weight = remainder.weight[column]
            for member in range(depth):
                weight -= parameters.weights[partial.picked[member], column]
            if weight > float(stations_after) * parameters.weight_capacity[column]:
                return 4 * depth
        if _is_dominated(parameters, zones, partial, counts, depth, station):
            return 6 * depth + int(partial.candidate_count[depth])
    # The same tasks in fewer stations are better, unless some task waits for a station number.
    oldest = cursor.first_child if parameters.last_opening else ROOT
    child = remember(memory, partial.picked, depth, owed, worth, oldest)
    if depth == unfinished:
        cursor.solution = child
    return int(40 + 6 * depth + partial.candidate_count[depth] + 2 * memory.sets.shape[1])


@inlined
def _needs_its_crew(
    parameters: BeamParameters, zones: Zones, partial: PartialLoad, counts: ZoneCounts, depth: int
) -> bool:
    crew, needed = partial.crew[0], 0
    for member in range(depth):
        needed = max(needed, parameters.crew_needed[partial.picked[member]])
    if needed:
        return bool(needed == crew)
    for model in range(counts.model_loads.shape[1]):
        if counts.model_loads[depth, model] > zones.peak_rooms[crew - 1]:
            return True
    return bool(zones.z or partial.load[depth] > parameters.crew_capacity[crew - 1])


@inlined
def _is_dominated(
    parameters: BeamParameters,
    zones: Zones,
    partial: PartialLoad,
    counts: ZoneCounts,
    depth: int,
    station: int,
) -> bool:
    """Whether another load is sure to be as good.

    One is that holds a free task more: moving it here harms no later station. And so is one with
    a task swapped for a free one that is no shorter and has all its followers (Jackson 1956).
    """
    load, times = partial.load[depth], parameters.times
    idle = parameters.capacity - load
    for index in range(partial.candidate_count[depth]):
        free = partial.candidates[index]
        if partial.is_finished[free]:
            continue
        if parameters.is_zoned:
            if (
                zones.group[free] == NO_GROUP
                and parameters.crew_needed[free] <= 1  # A later station may owe its crew to it.
                and zoned_load(parameters, zones, partial, counts, free, depth, load, station) >= 0
                and (not len(zones.peak_rooms) or keeps_peak(zones, partial, counts, free, depth))
            ):
                return True
        elif times[free] <= idle:
            return True
        elif len(parameters.followers):
            for member in range(depth):
                task = partial.picked[member]
                gain = times[free] - times[task]
                if 0 <= gain <= idle and outranks(parameters.followers, times, free, task):
                    return True
    return False


@inlined
def zoned_load(
    parameters: BeamParameters,
    zones: Zones,
    partial: PartialLoad,
    counts: ZoneCounts,
    task: int,
    depth: int,
    load: int,
    station: int,
) -> int:
    """What the task would add to the load, or -1 if it may not join, the peak aside."""
    crew = partial.crew[0]
    capacity, room = parameters.crew_capacity[crew], crew * parameters.cycle
    if zones.group[task] == NO_GROUP and load + parameters.times[task] > capacity:
        return -1
    if parameters.crew_needed[task] > crew or station < zones.earliest_station[task]:
        return -1
    added = added_load(zones, partial, counts, task, parameters.times[task])
    if load + added > capacity:
        return -1
    return added if may_join(zones, counts, task, depth, room - (load + added), room) else -1
