"""The tasks that may join the next station, and the times that they can add up to."""

import numpy as np

from stationsearch.beam.bits import flip_bit, has_bit, lowest_bit
from stationsearch.beam.plain.tables import Candidates, End, Question
from stationsearch.jit.kernel import Bits, inlined, inner


@inner
def list_candidates(
    question: Question, end: End, candidates: Candidates, unplaced: Bits, finished: Bits, due: int
) -> int:
    """Depth first, so that each task is followed by those that it sets free.

    Returns their number, or -1 if a task whose latest station is `due` is not among them.
    """
    tasks, skip, stack = candidates.tasks, candidates.skip, candidates.stack
    count = pending = absent = 0
    for task in end.priority:
        if has_bit(unplaced, 0, task):
            absent += end.latest_station[task] <= due
            stack[pending], candidates.freed_by[task] = task, -1
            pending += is_free(end, unplaced, task)
    while pending:
        pending -= 1
        task = stack[pending]
        if _time_with_leaders(question, end, finished, task) > question.capacity:
            continue
        tasks[count], skip[count] = task, count + 1
        absent -= end.latest_station[task] <= due
        flip_bit(unplaced, 0, task)
        for arc in range(end.successor_start[task], end.successor_start[task + 1]):
            successor = end.successors[arc]
            if has_bit(unplaced, 0, successor) and is_free(end, unplaced, successor):
                stack[pending], candidates.freed_by[successor] = successor, count
                pending += 1
        count += 1
    for place in range(count - 1, -1, -1):
        flip_bit(unplaced, 0, tasks[place])
        opener = candidates.freed_by[tasks[place]]
        if opener >= 0:
            skip[opener] = max(skip[opener], skip[place])
    return -1 if absent else count


@inlined
def is_free(end: End, unplaced: Bits, task: int) -> bool:
    word = 0
    while word < unplaced.shape[1] and not end.leaders[task, word] & unplaced[0, word]:
        word += 1
    return bool(word == unplaced.shape[1])


@inlined
def _time_with_leaders(question: Question, end: End, finished: Bits, task: int) -> int:
    time = question.times[task]
    for word in range(len(finished)):
        waiting = end.leaders[task, word] & ~finished[word]
        while waiting:
            time += question.times[64 * word + lowest_bit(waiting)]
            waiting &= waiting - np.uint64(1)
    return int(time)


@inner
def tabulate_sums(question: Question, candidates: Candidates, count: int) -> None:
    """Subset sums, in which a task is taken only with the one that set it free."""
    sums = candidates.sums
    for word in range(sums.shape[1]):
        sums[count, word] = word == 0
    for place in range(count - 1, -1, -1):
        time = question.times[candidates.tasks[place]] >> question.shift
        row, without, later = sums[place], sums[candidates.skip[place]], sums[place + 1]
        for word in range(len(row)):
            row[word] = without[word]
        row, up, down = row[time >> 6 :], np.uint64(time & 63), np.uint64(63 - (time & 63))
        row[0] |= later[0] << up
        for word in range(len(row) - 1):
            row[word + 1] |= later[word + 1] << up | later[word] >> np.uint64(1) >> down


@inlined
def may_fill(question: Question, sums: Bits, place: int, room: int, allowance: int) -> bool:
    """Whether the candidates from this place on may fill the room but for the allowance."""
    least, most = (room - allowance - question.rounding) >> question.shift, room >> question.shift
    if allowance < 0 or least <= 0:
        return allowance >= 0
    word, every = least >> 6, ~np.uint64(0)
    found = sums[place, word] & every << np.uint64(least & 63)
    while word < most >> 6:
        if found:
            return True
        word += 1
        found = sums[place, word]
    return bool(found & every >> np.uint64(63 - (most & 63)))
