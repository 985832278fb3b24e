"""Judges a filled station, and keeps its partial line in the beam if that is among the best."""

import numpy as np

from stationsearch.jit.kernel import inlined, inner
from stationsearch.two_sided.formulas import FALSE, NEVER, value_of
from stationsearch.two_sided.state import LEFT, RIGHT, Level, OpenSides, SidedParameters
from stationsearch.two_sided.tables import HARD, SidedLine

# Using up all the preferences or machines that are allowed weighs as much as this part of a cycle.
_PRESSURE = 0.5
_COMPLETE = -1e300


@inner
def close_station(
    line: SidedLine,
    question: SidedParameters,
    filling: OpenSides,
    depth: int,
    parents: Level,
    children: Level,
) -> int:
    """Returns the time that the station wastes, or `NEVER` if it cannot be part of an answer."""
    settings, progress = question.settings[0], filling.progress[0]
    sides = progress.last_side - progress.first_side + 1
    load = filling.side_loads[depth, LEFT] + filling.side_loads[depth, RIGHT]
    waste = sides * settings.cycle - load
    in_use = (filling.side_counts[LEFT] > 0) + (filling.side_counts[RIGHT] > 0)
    if in_use != sides or waste > progress.most_waste:
        return NEVER
    score, left, code = waste - progress.worth, 0, np.uint64(0)
    left_work = right_work = 0
    progress.steps += len(line.times)
    for task in range(len(line.times)):
        if filling.places[task]:
            code += line.hashes[task] * np.uint64(_mark(question, filling.places[task], task))
        elif question.due[task] <= progress.station:
            return NEVER
        else:
            left += 1
            score += question.urgency[task]
            left_work += line.times[task] * (line.sides[task] == LEFT)
            right_work += line.times[task] * (line.sides[task] == RIGHT)
    cycle, operators = max(1, settings.cycle), progress.operators + sides
    on_left, on_right = -(-left_work // cycle), -(-right_work // cycle)
    if (
        max(on_left, on_right) > settings.stations - progress.station
        or on_left + on_right > settings.operators - operators
    ):
        return NEVER
    cost = _cost(line, filling)
    machines = _machines(line, filling) if settings.counts_machines else 0
    if cost > settings.cost or machines > settings.machines:
        return NEVER
    score += _PRESSURE * cycle * (cost / (settings.cost + 1) + machines / (settings.machines + 1))
    latest = max(progress.latest, filling.side_ends[depth, LEFT], filling.side_ends[depth, RIGHT])
    latest *= settings.tells_cycles_apart
    slot = ((code >> np.uint64(8)) + np.uint64(operators + latest)) % np.uint64(
        len(children.by_hash)
    )
    if not _is_known(question, filling, children, children.by_hash[slot], operators, latest):
        entry = _make_room(filling, children, score if left else _COMPLETE)
        if entry >= 0:
            children.by_hash[slot] = entry
            summary = children.summaries[entry]
            summary.work, summary.left = progress.work - load, left
            summary.operators, summary.latest = operators, latest
            for task in range(len(line.times)):
                children.places[entry, task] = filling.places[task]
                children.turns[entry, task] = parents.turns[progress.parent, task]
            for turn in range(depth):
                children.turns[entry, filling.steps[turn].task] = turn
    return int(waste)


@inlined
def _mark(question: SidedParameters, place: int, task: int) -> int:
    """What the rest of the line needs to know of a task."""
    return place if question.is_watched[task] else min(place, 1)


@inlined
def _cost(line: SidedLine, filling: OpenSides) -> int:
    """The weight of the preferences that are broken for good; `NEVER` if a rule is."""
    cost, first_free = 0, filling.progress[0].station + 1
    filling.progress[0].steps += len(line.nodes) - line.formula_start[len(line.times)]
    for test in range(len(line.costs)):
        formula = len(line.times) + test
        value = value_of(line, formula, filling.places, filling.ends, first_free, filling.stack)
        if value == FALSE:
            if line.costs[test] == HARD:
                return NEVER
            cost += line.costs[test]
    return cost


@inlined
def _machines(line: SidedLine, filling: OpenSides) -> int:
    """The machines so far, and one of each type with work left; `NEVER` if too few are owned."""
    total, found = 0, filling.machine_places
    for machine in range(len(line.owned)):
        count = 0
        for task in range(len(line.times)):
            if line.machines[task] == machine:
                seen = count - 1
                while seen >= 0 and found[seen] != filling.places[task]:
                    seen -= 1
                if seen < 0:
                    found[count] = filling.places[task]
                    count += 1
        if count > line.owned[machine]:
            return NEVER
        total += count
    filling.progress[0].steps += len(line.owned) * len(line.times)
    return total


@inlined
def _is_known(
    question: SidedParameters,
    filling: OpenSides,
    level: Level,
    entry: int,
    operators: int,
    latest: int,
) -> bool:
    summary = level.summaries[entry]
    if entry >= filling.progress[0].size:
        return False
    if summary.operators != operators or summary.latest != latest:
        return False
    for task in range(len(filling.places)):
        known = _mark(question, level.places[entry, task], task)
        if known != _mark(question, filling.places[task], task):
            return False
    return True


@inlined
def _make_room(filling: OpenSides, level: Level, score: float) -> int:
    """The entry for a partial line with this score: a free one, or the worst; else -1."""
    progress, heap, summaries = filling.progress[0], level.heap, level.summaries
    if progress.size < len(heap):
        entry = at = progress.size
        progress.size += 1
        while at and summaries[heap[(at - 1) // 2]].score < score:
            heap[at] = heap[(at - 1) // 2]
            at = (at - 1) // 2
    else:
        progress.is_cut = True
        entry, at = heap[0], 0
        if summaries[entry].score <= score:
            return -1
        while 2 * at + 1 < len(heap):
            child = 2 * at + 1
            has_twin = child + 1 < len(heap)
            child += has_twin and summaries[heap[child + 1]].score > summaries[heap[child]].score
            if summaries[heap[child]].score <= score:
                break
            heap[at], at = heap[child], child
    heap[at], summaries[entry].score = entry, score
    return int(entry)
