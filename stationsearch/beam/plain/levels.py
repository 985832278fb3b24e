"""The compiled search of a plain line: each level fills a station at the front or at the back."""

import numpy as np

from stationsearch.beam.attempt import Effort
from stationsearch.beam.bits import has_bit, lowest_bit
from stationsearch.beam.memory import CURRENT, Memory, open_level, turn_level
from stationsearch.beam.plain.loads import branch
from stationsearch.beam.plain.tables import Candidates, End, Question, Workspace
from stationsearch.jit.kernel import inlined, inner, leaf

_MOST_SAMPLES = 30
_STATES_A_SAMPLE = 16
_MOST_STEPS_A_SAMPLE = 20_000
_MOST_STEPS = Effort.MOST_STEPS


@leaf
def advance_plain(
    question: Question,
    front: End,
    back: End,
    candidates: Candidates,
    work: Workspace,
    memory: Memory,
    steps: int,
) -> bool:
    """Search on for about so many steps. Returns whether the search has ended."""
    cursor, level = memory.cursor[0], work.level[0]
    pause_at = cursor.steps + steps
    while cursor.steps < pause_at:
        if cursor.parent == cursor.first_child and not turn_level(memory, question.stations):
            return True
        if cursor.room == 0:
            open_level(memory, question.stations, question.width)
            _choose_end(question, front, back, candidates, work, memory)
            # Few parents share the steps that a full level would have.
            spread = max(1, question.width // (2 * (cursor.first_child - cursor.parent)))
            level.budget = min(_MOST_STEPS, spread * question.steps_a_state)
            level.most_bonus = -np.inf
            for slot in range(len(work.best_by_long_tasks)):
                work.best_by_long_tasks[slot] = -np.inf
        _move_to(question, front, back, work, memory, cursor.parent)
        end = back if work.is_backward[cursor.station] else front
        if not branch(question, end, candidates, work, memory):
            cursor.dropped_loads = True
        if cursor.solution:
            return True
        cursor.parent += 1
    return False


@inlined
def _choose_end(
    question: Question,
    front: End,
    back: End,
    candidates: Candidates,
    work: Workspace,
    memory: Memory,
) -> None:
    """The one at which a sample of the level's parents has fewer loads."""
    cursor, level = memory.cursor[0], work.level[0]
    parents = cursor.first_child - cursor.parent
    samples = min(parents, _MOST_SAMPLES, 1 + question.width // _STATES_A_SAMPLE)
    at_back = 0
    for earlier in range(cursor.station):
        at_back += work.is_backward[earlier]
    filled = (cursor.station - at_back, at_back)
    level.budget = min(question.steps_a_state, _MOST_STEPS_A_SAMPLE)
    level.is_counting, fewest = True, np.inf
    for side in range(2):
        level.station, level.loads = filled[side], 0
        for sample in range(samples):
            _move_to(
                question, front, back, work, memory, cursor.parent + sample * parents // samples
            )
            if not branch(question, back if side else front, candidates, work, memory):
                level.loads += level.budget
        if level.loads < fewest:
            work.is_backward[cursor.station], fewest = side, level.loads
    level.station, level.is_counting = filled[work.is_backward[cursor.station]], False


@inner
def _move_to(
    question: Question, front: End, back: End, work: Workspace, memory: Memory, state: int
) -> None:
    """Make the state the current one, by the tasks in which the two sets differ."""
    sets = memory.sets
    for word in range(sets.shape[1]):
        differing = sets[CURRENT, word] ^ sets[state, word]
        sets[CURRENT, word] = sets[state, word]
        while differing:
            task = 64 * word + lowest_bit(differing)
            differing &= differing - np.uint64(1)
            change = 1 if has_bit(sets, state, task) else -1
            work.long_task_key[0] += change * question.long_task_keys[task]
            for end in (front, back):
                for column in range(len(end.weight_left)):
                    end.weight_left[column] -= change * end.weights[task, column]
            memory.cursor[0].steps += 4
