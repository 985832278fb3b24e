"""What one pass over a plain line is asked, and the arrays that it works in."""

from typing import NamedTuple

import numpy as np

from stationsearch.jit.kernel import Bits, Floats, Ints, Records, record_type

LEVEL = record_type("station budget is_counting loads", "most_bonus")
"""The level being built. `station` counts from the end that it fills, and `budget` is the steps
for each parent. While it `is_counting`, `loads` are only counted. `most_bonus` is the highest that
a load of the level has had."""

_MOST_SLOTS = 1 << 20


class Question(NamedTuple):
    """Whether the tasks fit into `stations`, and how much the pass may try."""

    stations: int
    capacity: int
    times: Ints
    shift: int
    """The table of sums leaves out so many low bits of each time, to stay small."""
    rounding: int
    """The most time of one station that this can lose."""
    long_task_keys: Ints
    """Random numbers, and 0 for short tasks. Their sum tells which long tasks a state has done."""
    width: int
    steps_a_state: int


class End(NamedTuple):
    """The line as it is seen from its front, or from its back."""

    successor_start: Ints
    successors: Ints
    """Those of each task, lowest priority first."""
    followers: Bits
    leaders: Bits
    """What must come before each task."""
    latest_station: Ints
    priority: Ints
    """The tasks, lowest first."""
    bonus: Floats
    """How much idle time it is worth to have each task finished."""
    weights: Ints
    weight_capacity: Ints
    weight_left: Ints
    """Of the current state's unfinished tasks, in each weighting. The first is their time."""


class Candidates(NamedTuple):
    """The tasks that the next station could hold, each after those that it waits for."""

    tasks: Ints
    skip: Ints
    """The next place to look at if this one is left out: those in between wait for it."""
    sums: Bits
    """For each place, a bit for each time that the tasks from there on may add up to."""
    stack: Ints
    freed_by: Ints
    """For each task, the place of the last that it waited for; -1 if it was free."""


class Workspace(NamedTuple):
    """The load being built. Arrays from `picked` on have one entry for each of its tasks."""

    level: Records
    long_task_key: Ints
    """One entry: that of the current state."""
    best_by_long_tasks: Floats
    """The best worth in this level, by `long_task_key`. Keys may collide."""
    unplaced: Bits
    """One row: the tasks that are neither finished nor in the load."""
    passed: Ints
    """The free tasks that the load leaves out."""
    is_backward: Ints
    """For each level, whether it filled a station at the back."""
    picked: Ints
    place: Ints
    allowance: Ints
    passed_count: Ints


def empty_candidates(question: Question) -> Candidates:
    size = len(question.times) + 1
    tasks, skip, stack, freed_by = np.zeros((4, size), np.int64)
    sums = np.zeros((size, (question.capacity >> question.shift) // 64 + 1), np.uint64)
    return Candidates(tasks, skip, sums, stack, freed_by)


def empty_workspace(question: Question) -> Workspace:
    size = len(question.times)
    return Workspace(
        np.zeros(1, LEVEL),
        np.zeros(1, np.int64),
        np.zeros(min(_MOST_SLOTS, 16 << question.width.bit_length())),
        np.zeros((1, (size + 63) // 64), np.uint64),
        *np.zeros((6, max(size, question.stations) + 1), np.int64),
    )
