"""The loads of one station that no bound or rule of dominance rules out."""

import numpy as np

from stationsearch.beam.bits import flip_bit
from stationsearch.beam.followers import outranks
from stationsearch.beam.memory import CURRENT, ROOT, Memory, has_room_for, remember
from stationsearch.beam.plain.candidates import is_free, list_candidates, may_fill, tabulate_sums
from stationsearch.beam.plain.tables import Candidates, End, Question, Workspace
from stationsearch.jit.kernel import inlined, inner


@inner
def branch(
    question: Question, end: End, candidates: Candidates, work: Workspace, memory: Memory
) -> bool:
    """Take or leave each candidate in turn. Returns whether its steps were enough for all loads.

    The *allowance* is the most idle time that the load may have. It starts as all that the line
    can still spare. A load is dominated if a free task fits beside it, or in place of one that it
    outranks; so each free task that is left out lowers the allowance.
    """
    cursor, level, times = memory.cursor[0], work.level[0], question.times
    finished, unplaced = memory.sets[CURRENT], work.unplaced
    for word in range(len(finished)):
        unplaced[0, word] = ~finished[word]
    count = list_candidates(question, end, candidates, unplaced, finished, level.station)
    cursor.steps += len(times) + max(0, count) * (8 + candidates.sums.shape[1] // 8)
    if count < 0:
        return True
    tabulate_sums(question, candidates, count)

    room = question.capacity
    stations_left = min(question.stations - cursor.station, end.weight_left[0] // max(1, room) + 2)
    allowance = min(room, stations_left * room - end.weight_left[0])
    useful = _most_useful_idle_time(question, work, memory)
    steps = depth = place = passed = 0
    while True:
        steps += 3
        is_open = may_fill(question, candidates.sums, place, room, min(allowance, useful))
        if is_open and place < count:
            task = candidates.tasks[place]
            if times[task] <= room and is_free(end, unplaced, task):
                work.picked[depth], work.place[depth] = task, place
                work.allowance[depth], work.passed_count[depth] = allowance, passed
                for index in range(passed):
                    allowance = _without_swap(question, end, work.passed[index], task, allowance)
                flip_bit(unplaced, 0, task)
                depth, place, room = depth + 1, place + 1, room - times[task]
                steps += passed // 4
                continue
        else:
            if is_open and room <= allowance:
                steps += _consider(question, end, work, memory, depth, room)
                useful = _most_useful_idle_time(question, work, memory)
            if depth == 0 or cursor.solution or steps > level.budget:
                cursor.steps += steps
                return depth == 0
            depth -= 1
            task, place = work.picked[depth], work.place[depth]
            allowance, passed = work.allowance[depth], work.passed_count[depth]
            flip_bit(unplaced, 0, task)
            room += times[task]

        if end.latest_station[task] <= level.station:
            allowance = -1
        elif is_free(end, unplaced, task):
            allowance = min(allowance, times[task] - 1)
            for member in range(depth):
                allowance = _without_swap(question, end, task, work.picked[member], allowance)
            work.passed[passed] = task
            passed += 1
        place = candidates.skip[place]


@inlined
def _without_swap(question: Question, end: End, free: int, member: int, allowance: int) -> int:
    """The allowance at which the free task cannot replace the member by Jackson's rule."""
    gain = question.times[free] - question.times[member]
    if 0 <= gain <= allowance and outranks(end.followers, question.times, free, member):
        return int(gain - 1)
    return allowance


@inlined
def _most_useful_idle_time(question: Question, work: Workspace, memory: Memory) -> int:
    """With more, a load is unlikely to enter a full level. No pass that may prove is cut."""
    cursor, level = memory.cursor[0], work.level[0]
    if level.is_counting or cursor.children < cursor.room or not cursor.dropped_states:
        return question.capacity
    lead = memory.worth[cursor.parent] + level.most_bonus - memory.worth[memory.heap[0]]
    return int(np.floor(min(max(-1.0, lead), question.capacity)))


@inlined
def _consider(
    question: Question, end: End, work: Workspace, memory: Memory, depth: int, idle: int
) -> int:
    """Keep the load as a child, if the level has room and no bound says no. Returns its steps."""
    cursor, level = memory.cursor[0], work.level[0]
    bonus, key = 0.0, work.long_task_key[0]
    for member in range(depth):
        bonus += end.bonus[work.picked[member]]
        key += question.long_task_keys[work.picked[member]]
    worth = memory.worth[cursor.parent] + bonus - idle
    is_last = end.weight_left[0] + idle == question.capacity
    if not (level.is_counting or is_last):
        level.most_bonus = max(level.most_bonus, bonus)
        if not has_room_for(memory, worth):
            return depth
    stations_after = question.stations - cursor.station - 1
    steps = depth * len(end.weight_left) // 2
    for column in range(1, len(end.weight_left)):
        weight = end.weight_left[column]
        for member in range(depth):
            weight -= end.weights[work.picked[member], column]
        if weight > float(stations_after) * end.weight_capacity[column]:
            return steps
    if level.is_counting:
        level.loads += 1
        return steps
    # States that differ only in short tasks would crowd all others out of a full level.
    slot = key & (len(work.best_by_long_tasks) - 1)
    if cursor.children == cursor.room and not is_last:
        if worth <= work.best_by_long_tasks[slot]:
            cursor.dropped_states = True
            return steps
        work.best_by_long_tasks[slot] = worth
    child = remember(memory, work.picked, depth, 0, worth, ROOT)
    if is_last:
        cursor.solution = child
    return steps + 30
