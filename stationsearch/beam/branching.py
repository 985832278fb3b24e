"""The compiled search: from each state of a level, every load that the next station may take."""

import numpy as np

from stationsearch.beam.line import NO_GROUP, Gates, Zones
from stationsearch.beam.memory import CURRENT, ROOT, Memory, has_room_for, remember
from stationsearch.beam.pruning import consider, zoned_load
from stationsearch.beam.question import Outlook, Question
from stationsearch.beam.station import (
    Filling,
    Tally,
    count_in,
    finish,
    unfinish,
)
from stationsearch.kernel import inlined, inner, leaf

# A task starts to be urgent this many stations before it is due.
_WARNING = 6


@leaf
def advance(
    question: Question,
    gates: Gates,
    zones: Zones,
    filling: Filling,
    tally: Tally,
    outlook: Outlook,
    memory: Memory,
    steps: int,
) -> bool:
    """Search on for about so many steps. Returns whether the search has ended."""
    cursor = memory.cursor[0]
    pause_at = cursor.steps + steps
    while cursor.steps < pause_at:
        if cursor.parent == cursor.first_child:
            cursor.station += 1
            if cursor.children == 0 or cursor.station == question.stations:
                return True
            cursor.first_child += cursor.children
            cursor.children = 0
            cursor.room = 0
        if cursor.room == 0:
            _open_level(question, outlook, memory)
        _move_to(question, gates, filling, outlook, memory)
        owed = np.int64(memory.owed[cursor.parent])
        if owed:
            worth = outlook.worth[-1] - (owed - 1)
            if has_room_for(memory, worth):
                remember(memory, filling.picked, 0, int(owed - 1), worth, ROOT)
            cursor.steps += 40
        elif _may_meet_deadlines(question, outlook, cursor.station):
            for crew in range(1, len(question.crew_capacity)):
                filling.crew[0] = crew
                _branch(question, gates, zones, filling, tally, outlook, memory)
                if cursor.solution:
                    return True
        cursor.parent += 1
    return False


@inlined
def _open_level(question: Question, outlook: Outlook, memory: Memory) -> None:
    cursor = memory.cursor[0]
    free = len(memory.parent) - cursor.first_child
    later = question.stations - cursor.station - 1
    cursor.room = max(1, min(question.width, free - later, 4 * free // (later + 4)))
    for task in range(len(question.worth)):
        nearness = max(0, _WARNING + cursor.station - question.due[task]) / _WARNING
        outlook.worth[task] = question.worth[task] + question.urgency[task] * nearness**2


@inner
def _move_to(
    question: Question, gates: Gates, filling: Filling, outlook: Outlook, memory: Memory
) -> None:
    """Bring the working arrays to the next parent, by the tasks in which the two sets differ."""
    cursor, sets = memory.cursor[0], memory.sets
    for word in range(sets.shape[1]):
        differing = sets[CURRENT, word] ^ sets[cursor.parent, word]
        sets[CURRENT, word] = sets[cursor.parent, word]
        task = 64 * word
        while differing:
            if not differing & np.uint64(255):
                differing >>= np.uint64(8)
                task += 8
                continue
            if differing & np.uint64(1):
                change = 1 if filling.is_finished[task] else -1
                filling.is_finished[task] -= change
                if change < 0:
                    finish(gates, filling, task, 0)
                else:
                    unfinish(gates, filling, task)
                for column in range(len(outlook.weight)):
                    outlook.weight[column] += change * question.weights[task, column]
                outlook.time_due[question.latest_station[task]] += change * question.times[task]
                outlook.tasks_due[question.latest_station[task]] += change
                outlook.worth[-1] -= change * outlook.worth[task]
                cursor.steps += 4
            differing >>= np.uint64(1)
            task += 1


@inlined
def _may_meet_deadlines(question: Question, outlook: Outlook, station: int) -> bool:
    """The tasks that are due by a station must fit into the stations up to it."""
    spare = 0
    for later in range(station, question.stations):
        spare = min(spare, 1 << 60) + question.capacity - outlook.time_due[later]
        if spare < 0:
            return False
    return True


@inner
def _branch(
    question: Question,
    gates: Gates,
    zones: Zones,
    filling: Filling,
    tally: Tally,
    outlook: Outlook,
    memory: Memory,
) -> None:
    """Depth first through the loads. Each takes its tasks in candidate order, so it comes once."""
    cursor = memory.cursor[0]
    station, times, candidates = cursor.station, question.times, filling.candidates
    count, unfinished = _list_candidates(question, filling, station)
    steps = depth = index = load = last_whole = 0
    budget = question.steps_a_state
    is_extended = False
    while True:
        last_whole = last_whole if tally.absent_partners[depth] else steps
        added = -1
        while index < count and added < 0:
            task = candidates[index]
            index += 1
            steps += 1
            if question.is_zoned:
                added = zoned_load(question, zones, filling, tally, task, depth, load, station)
                if added >= 0 and _cannot_be_gathered(
                    zones, filling, tally, index - 1, cursor.parent
                ):
                    added = -1
            elif load + times[task] <= question.capacity:
                added = times[task]
            if added < 0 and question.latest_station[task] == station:
                index, is_extended = count, True

        if added >= 0:
            filling.picked[depth], filling.load[depth] = task, load
            filling.next_candidate[depth], filling.candidate_count[depth] = index, count
            if question.is_zoned:
                count_in(zones, tally, task, depth, 1)
            filling.is_finished[task] = 1
            count = finish(gates, filling, task, count)
            depth, load, is_extended = depth + 1, load + added, False
            steps += 8
            continue

        # A group that could be added may still be left for later; only single tasks must not be.
        if not is_extended or question.is_zoned:
            filling.load[depth], filling.candidate_count[depth] = load, count
            steps += consider(question, zones, filling, tally, outlook, memory, depth, unfinished)
        if depth == 0:
            break
        depth -= 1
        task, load = filling.picked[depth], filling.load[depth]
        index, count = filling.next_candidate[depth], filling.candidate_count[depth]
        is_extended = True
        unfinish(gates, filling, task)
        filling.is_finished[task] = 0
        must_stay = question.latest_station[task] == station
        if question.is_zoned:
            was_gathering = tally.absent_partners[depth + 1] > 0
            count_in(zones, tally, task, depth, -1)
            group = zones.group[task]
            must_stay |= group != NO_GROUP and tally.group_members[group] > 0
            # Hunting for a partner that is out of reach must not use up the steps of all loads.
            if was_gathering and steps - last_whole > question.steps_a_state // 8:
                cursor.dropped_loads = True
                must_stay |= tally.absent_partners[depth] > 0
                if tally.absent_partners[depth] == 0 and group != NO_GROUP:
                    tally.given_up_at[group] = cursor.parent
                    budget += steps - last_whole
        if steps > budget and index < count and not must_stay:
            cursor.dropped_loads = must_stay = True
        if must_stay or cursor.solution:
            index = count
    cursor.steps += steps + len(times) // 4 + 30


@inlined
def _list_candidates(question: Question, filling: Filling, station: int) -> tuple[int, int]:
    """The free tasks by priority, but those that are due first. Also counts the unfinished."""
    free, candidates = filling.picked, filling.candidates
    count = unfinished = listed = 0
    for task in question.priority:
        free[count] = task
        count += (filling.missing[task] | filling.is_finished[task]) == 0
        unfinished += 1 - filling.is_finished[task]
    for is_due in (True, False):
        for index in range(count):
            candidates[listed] = free[index]
            listed += (question.due[free[index]] <= station) == is_due
    return count, unfinished


@inlined
def _cannot_be_gathered(
    zones: Zones, filling: Filling, tally: Tally, index: int, state: int
) -> bool:
    """Whether the candidate starts a group that was given up, or one of whom was passed over."""
    group = zones.group[filling.candidates[index]]
    if group == NO_GROUP or tally.group_members[group]:
        return False
    for earlier in range(index):
        if zones.group[filling.candidates[earlier]] == group:
            return True
    return bool(tally.given_up_at[group] == state)
