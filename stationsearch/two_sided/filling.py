"""Extends each partial line by one station, in every way or in the most promising ones.

Tasks are added in the order of their starts, each as early as its side and its condition allow.
Every schedule can be shifted left into one of these. As in Li, Kucukkoc and Zhang (2020), a
station is closed only when no further task fits, and equal sets of done tasks are kept once.
"""

import numpy as np

from stationsearch.jit.kernel import inlined, inner, leaf
from stationsearch.jit.randomness import random_bits, random_share
from stationsearch.two_sided.closing import close_station
from stationsearch.two_sided.formulas import FALSE, value_of
from stationsearch.two_sided.state import EITHER, LEFT, RIGHT, Level, OpenSides, SidedParameters
from stationsearch.two_sided.tables import SidedLine

_LOWEST = -1e300


@leaf
def extend(
    line: SidedLine,
    question: SidedParameters,
    filling: OpenSides,
    parents: Level,
    count: int,
    children: Level,
    most_steps: int,
) -> None:
    """Go on from `progress.parent` through the first `count` parents, for about so many steps."""
    progress = filling.progress[0]
    progress.steps = 0
    while progress.parent < count and progress.steps < most_steps and not question.halt[0]:
        if parents.summaries[progress.parent].left:
            _open_station(line, filling, parents)
            # Both sides, the left alone, the right alone, and neither.
            for first, last in ((LEFT, RIGHT), (LEFT, LEFT), (RIGHT, RIGHT), (RIGHT, LEFT)):
                progress.first_side, progress.last_side = first, last
                _fill(line, question, filling, parents, children)
        progress.parent += 1


@inner
def _open_station(line: SidedLine, filling: OpenSides, parents: Level) -> None:
    progress, size = filling.progress[0], len(line.times)
    summary = parents.summaries[progress.parent]
    progress.work, progress.operators = summary.work, summary.operators
    progress.latest = summary.latest
    for task in range(size):
        filling.places[task] = parents.places[progress.parent, task]
        filling.ends[task] = filling.ready[task] = filling.waiting[task] = 0
    for task in range(size):
        if not filling.places[task]:
            for index in range(line.successor_start[task], line.successor_start[task + 1]):
                filling.waiting[line.successors[index]] += 1
    opened = 0
    for task in range(size):
        if not filling.places[task] and not filling.waiting[task]:
            filling.opened[opened] = task
            opened += 1
    filling.steps[0].opened = opened
    progress.steps += size


@inner
def _fill(
    line: SidedLine, question: SidedParameters, filling: OpenSides, parents: Level, children: Level
) -> None:
    """Try every load. Where they are too many, dive for full ones in random orders."""
    settings, progress = question.settings[0], filling.progress[0]
    sides = progress.last_side - progress.first_side + 1
    spare = settings.operators - progress.operators - sides
    later = min(spare, 2 * (settings.stations - progress.station))
    if later < 0 or not (sides or len(line.costs)):
        return
    # More operators than the work can use would only make the product overflow.
    useful = min(later, progress.work // max(1, settings.cycle) + 1)
    most_waste = (useful + sides) * settings.cycle - progress.work
    if most_waste < 0:
        return
    progress.worth = float(later + sides) * settings.cycle - progress.work
    for dive in range(settings.dives + 1):
        progress.most_waste = most_waste
        _draw_weights(question, filling)
        if dive:
            _draw_groups(question, filling)
        if _dive(line, question, filling, parents, children, dive > 0) and not dive:
            return
        progress.is_cut = True


@inlined
def _draw_weights(question: SidedParameters, filling: OpenSides) -> None:
    size, count = question.traits.shape
    for task in range(size):
        filling.weights[task] = 0
    for trait in range(count):
        share = random_share(filling.random) ** 2
        for task in range(size):
            noise = random_share(filling.random) if trait == 0 else 1.0
            filling.weights[task] += share * noise * question.traits[task, trait]
    filling.progress[0].steps += size


@inlined
def _draw_groups(question: SidedParameters, filling: OpenSides) -> None:
    """Take each group first or not at all: backtracking seldom gets back to half a group."""
    taken = np.int64(random_bits(filling.random) >> np.uint64(1))
    for task in range(len(question.groups)):
        if question.groups[task] >= 0:
            is_taken = (taken >> question.groups[task] % 63) & 1
            filling.weights[task] += question.settings[0].cycle if is_taken else 2 * _LOWEST


@inner
def _dive(
    line: SidedLine,
    question: SidedParameters,
    filling: OpenSides,
    parents: Level,
    children: Level,
    only_fuller: bool,
) -> bool:
    """A depth-first search of the station's loads. Returns whether it came to its end."""
    settings, progress = question.settings[0], filling.progress[0]
    backtracks = settings.backtracks if progress.is_cut else settings.backtracks_for_proof
    depth = 0
    filling.steps[0].key = _LOWEST
    while True:
        if backtracks > 0 and _choose(line, question, filling, depth):
            is_allowed = _add(line, filling, depth)
            depth += 1
            if is_allowed:
                continue
        elif backtracks > 0:
            if not filling.steps[depth].can_grow:
                waste = close_station(line, question, filling, depth, parents, children)
                if only_fuller:
                    progress.most_waste = min(progress.most_waste, waste - 1)
            backtracks = 0 if question.halt[0] else backtracks - 1
        if not depth:
            return bool(backtracks > 0)
        depth -= 1
        _remove(line, filling, depth)


@inner
def _choose(line: SidedLine, question: SidedParameters, filling: OpenSides, depth: int) -> bool:
    """Move on to the next task and side at this depth: the one that wastes least."""
    progress, step, cycle = filling.progress[0], filling.steps[depth], question.settings[0].cycle
    best_key, best_pick, best_start = -_LOWEST, -1, 0
    earliest = 0
    if depth:
        last = filling.steps[depth - 1]
        # Of two tasks that start together and take time, the left one is added first.
        earliest = last.start + (last.pick % 2 == RIGHT and line.times[last.task] > 0)
    step.can_grow = False
    for index in range(step.opened):
        task = filling.opened[index]
        if filling.places[task]:
            continue
        ready = filling.ready[task]
        if line.has_alternatives[task]:
            ready = value_of(line, task, filling.places, filling.ends, 0, filling.stack)
        for side in range(progress.first_side, progress.last_side + 1):
            start = max(ready, filling.side_ends[depth, side])
            if start + line.times[task] > cycle or not _fits(line, filling, task, side):
                continue
            step.can_grow |= not question.is_watched[task]
            waste = start - filling.side_loads[depth, side]
            if progress.first_side < progress.last_side:
                other = 1 - side
                waste += max(start, filling.side_ends[depth, other])
                waste -= filling.side_loads[depth, other]
            key, pick = waste - filling.weights[task], 2 * task + side
            is_untried = key > step.key or (key == step.key and pick > step.pick)
            is_best = key < best_key or (key == best_key and pick < best_pick)
            if is_untried and is_best and start >= earliest and waste <= progress.most_waste:
                best_key, best_pick, best_start = key, pick, start
    progress.steps += step.opened + 1
    step.key, step.pick, step.task, step.start = best_key, best_pick, best_pick // 2, best_start
    return best_pick >= 0


@inlined
def _fits(line: SidedLine, filling: OpenSides, task: int, side: int) -> bool:
    if line.sides[task] != side and line.sides[task] != EITHER:
        return False
    for limit in range(len(line.most_amounts)):
        if filling.amounts[side, limit] + line.amounts[task, limit] > line.most_amounts[limit]:
            return False
    for limit in range(len(line.most_labels)):
        label = line.labels[task, limit]
        is_full = filling.distinct_labels[side, limit] >= line.most_labels[limit]
        if is_full and label >= 0 and not filling.label_counts[side, label]:
            return False
    return True


@inner
def _add(line: SidedLine, filling: OpenSides, depth: int) -> bool:
    """Take the chosen step. Returns whether the task's placement tests can still hold."""
    step, following = filling.steps[depth], filling.steps[depth + 1]
    task, side, station = step.task, step.pick % 2, filling.progress[0].station
    filling.places[task], filling.ends[task] = 2 * station + side, step.start + line.times[task]
    for each in range(2):
        filling.side_ends[depth + 1, each] = filling.side_ends[depth, each]
        filling.side_loads[depth + 1, each] = filling.side_loads[depth, each]
    filling.side_ends[depth + 1, side] = filling.ends[task]
    filling.side_loads[depth + 1, side] += line.times[task]
    _count(line, filling, task, side, 1)
    following.key, following.opened = _LOWEST, step.opened
    for index in range(line.successor_start[task], line.successor_start[task + 1]):
        successor = line.successors[index]
        filling.waiting[successor] -= 1
        if not filling.waiting[successor]:
            filling.opened[following.opened] = successor
            following.opened += 1
            filling.ready[successor] = value_of(
                line, successor, filling.places, filling.ends, 0, filling.stack
            )
    for index in range(line.test_start[task], line.test_start[task + 1]):
        test = line.tests[index]
        if value_of(line, test, filling.places, filling.ends, station, filling.stack) == FALSE:
            return False
    return True


@inner
def _remove(line: SidedLine, filling: OpenSides, depth: int) -> None:
    task = filling.steps[depth].task
    _count(line, filling, task, filling.places[task] % 2, -1)
    filling.places[task] = 0
    for index in range(line.successor_start[task], line.successor_start[task + 1]):
        filling.waiting[line.successors[index]] += 1


@inlined
def _count(line: SidedLine, filling: OpenSides, task: int, side: int, sign: int) -> None:
    filling.side_counts[side] += sign
    for limit in range(len(line.most_amounts)):
        filling.amounts[side, limit] += sign * line.amounts[task, limit]
    for limit in range(len(line.most_labels)):
        label = line.labels[task, limit]
        if label >= 0:
            before = filling.label_counts[side, label]
            filling.label_counts[side, label] += sign
            if before == 0 or before + sign == 0:
                filling.distinct_labels[side, limit] += sign
