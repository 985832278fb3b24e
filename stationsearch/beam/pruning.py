"""Which loads of a station are worth keeping: bounds, dominance and rank."""

from stationsearch.beam.line import NO_GROUP, Zones
from stationsearch.beam.memory import ROOT, Memory, has_room_for, remember
from stationsearch.beam.question import Outlook, Question
from stationsearch.beam.station import (
    Filling,
    Tally,
    added_load,
    may_join,
)
from stationsearch.kernel import inlined


@inlined
def consider(
    question: Question,
    zones: Zones,
    filling: Filling,
    tally: Tally,
    outlook: Outlook,
    memory: Memory,
    depth: int,
    unfinished: int,
) -> int:
    """Keep the load as a child unless a bound or a dominance rule says no. Returns its steps."""
    cursor = memory.cursor[0]
    station, load = cursor.station, filling.load[depth]
    owed = filling.crew[0] - 1
    stations_after = question.stations - station - 1 - owed
    if outlook.weight[0] - load > float(stations_after) * question.capacity:
        return 1
    if tally.absent_partners[depth] or (depth == 0 and station >= question.last_opening):
        return 1
    if owed and not _needs_its_crew(question, zones, filling, depth):
        return depth
    worth, due = outlook.worth[-1] - owed, 0
    for member in range(depth):
        worth += outlook.worth[filling.picked[member]]
        due += question.latest_station[filling.picked[member]] == station
    if due < outlook.tasks_due[station]:
        return depth
    if depth < unfinished:
        if not has_room_for(memory, worth):
            return depth
        for column in range(len(outlook.weight)):
            weight = outlook.weight[column]
            for member in range(depth):
                weight -= question.weights[filling.picked[member], column]
            if weight > float(stations_after) * question.weight_capacity[column]:
                return 4 * depth
        if _is_dominated(question, zones, filling, tally, depth, station):
            return 6 * depth + int(filling.candidate_count[depth])
    # The same tasks in fewer stations are better, unless some task waits for a station number.
    oldest = cursor.first_child if question.last_opening else ROOT
    child = remember(memory, filling.picked, depth, owed, worth, oldest)
    if depth == unfinished:
        cursor.solution = child
    return int(40 + 6 * depth + filling.candidate_count[depth] + 2 * memory.sets.shape[1])


@inlined
def _needs_its_crew(question: Question, zones: Zones, filling: Filling, depth: int) -> bool:
    crew, needed = filling.crew[0], 0
    for member in range(depth):
        needed = max(needed, question.crew_needed[filling.picked[member]])
    if needed:
        return bool(needed == crew)
    return bool(zones.z or filling.load[depth] > question.crew_capacity[crew - 1])


@inlined
def _is_dominated(
    question: Question, zones: Zones, filling: Filling, tally: Tally, depth: int, station: int
) -> bool:
    """Whether another load is sure to be as good.

    One is that holds a free task more: moving it here harms no later station. And so is one with
    a task swapped for a free one that is no shorter and has all its followers (Jackson 1956).
    """
    load, times = filling.load[depth], question.times
    idle = question.capacity - load
    for index in range(filling.candidate_count[depth]):
        free = filling.candidates[index]
        if filling.is_finished[free]:
            continue
        if question.is_zoned:
            if (
                zones.group[free] == NO_GROUP
                and question.crew_needed[free] <= 1  # A later station may owe its crew to it.
                and zoned_load(question, zones, filling, tally, free, depth, load, station) >= 0
            ):
                return True
        elif times[free] <= idle:
            return True
        elif len(question.followers):
            for member in range(depth):
                gain = times[free] - times[filling.picked[member]]
                if 0 <= gain <= idle and _outranks(question, free, filling.picked[member]):
                    return True
    return False


@inlined
def _outranks(question: Question, task: int, other: int) -> bool:
    """Whether the task has all the other's followers; of two that are alike, the first wins."""
    is_alike = question.times[task] == question.times[other]
    for word in range(question.followers.shape[1]):
        own, others = question.followers[task, word], question.followers[other, word]
        if others & ~own:
            return False
        is_alike &= own == others
    return not is_alike or task < other


@inlined
def zoned_load(
    question: Question,
    zones: Zones,
    filling: Filling,
    tally: Tally,
    task: int,
    depth: int,
    load: int,
    station: int,
) -> int:
    """What the task would add to the load, or -1 if it may not join."""
    crew = filling.crew[0]
    capacity, room = question.crew_capacity[crew], crew * question.cycle
    if zones.group[task] == NO_GROUP and load + question.times[task] > capacity:
        return -1
    if question.crew_needed[task] > crew or station < zones.earliest_station[task]:
        return -1
    added = added_load(zones, filling, tally, task, question.times[task])
    if load + added > capacity:
        return -1
    return (
        added if may_join(zones, filling, tally, task, depth, room - (load + added), room) else -1
    )
