"""What the kernels of the two-sided beam work on: the question, the beam and the open station."""

from typing import NamedTuple

import numpy as np

from rulelang import sides
from stationsearch.jit.kernel import Bits, Flags, Floats, Ints, Records, record_type
from stationsearch.jit.randomness import generator
from stationsearch.two_sided.tables import SidedLine

_SETTINGS = record_type(
    "cycle stations operators cost machines counts_machines tells_cycles_apart "
    "dives backtracks backtracks_for_proof"
)
_PROGRESS = record_type(
    "station parent size is_cut steps work operators latest first_side last_side most_waste",
    "worth",
)
_STEP = record_type("task pick opened start can_grow", "key")
_SUMMARY = record_type("work operators latest left", "score")
_SLOTS_AN_ENTRY = 8

# Kernels may read no constant of another package, whose source the cache does not hash.
LEFT, RIGHT, EITHER = range(3)
assert (LEFT, RIGHT, EITHER) == (sides.LEFT, sides.RIGHT, sides.EITHER)


class SidedParameters(NamedTuple):
    """The limits within which a beam seeks a balance, and how it ranks tasks."""

    settings: Records
    """One record: the limits, and the effort for each station."""
    due: Ints
    """The last station that each task can be at."""
    is_watched: Ints
    """Whether a task's place matters later on, beyond its being done."""
    groups: Ints
    """For each task that must share its station, a number that its mates have too; else -1."""
    traits: Floats
    """For each task, reasons to take it early. Each dive weighs them afresh."""
    urgency: Floats
    """What it adds to a partial line's score while the task is not done."""
    halt: Flags


class Level(NamedTuple):
    """The partial lines of a beam that have the same number of stations."""

    places: Ints
    """For each entry and task, twice its station plus its side, or 0."""
    turns: Ints
    """For each entry and task, its place in its station's order."""
    summaries: Records
    heap: Ints
    """The entries, with the worst first."""
    by_hash: Ints


class OpenSides(NamedTuple):
    """The station that is being filled, with a row for each depth of the search."""

    progress: Records
    steps: Records
    side_ends: Ints
    side_loads: Ints
    side_counts: Ints
    places: Ints
    ends: Ints
    ready: Ints
    waiting: Ints
    """For each task, its arcs from tasks that have no place yet."""
    opened: Ints
    """The tasks whose arcs are met."""
    weights: Floats
    amounts: Ints
    label_counts: Ints
    distinct_labels: Ints
    machine_places: Ints
    stack: Ints
    random: Bits


def new_settings() -> Records:
    return np.zeros(1, _SETTINGS)


def new_level(width: int, size: int) -> Level:
    return Level(
        np.zeros((width, size), np.int64),
        np.zeros((width, size), np.int64),
        np.zeros(width, _SUMMARY),
        np.zeros(width, np.int64),
        np.zeros(_SLOTS_AN_ENTRY * width, np.int64),
    )


def new_filling(line: SidedLine, seed: int) -> OpenSides:
    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    size = len(line.times)
    return OpenSides(
        np.zeros(1, _PROGRESS),
        np.zeros(size + 1, _STEP),
        *(zeros(size + 1, 2), zeros(size + 1, 2), zeros(2)),
        *(zeros(size), zeros(size), zeros(size), zeros(size), zeros(size)),
        np.zeros(size),
        zeros(2, len(line.most_amounts)),
        zeros(2, int(line.labels.max(initial=0)) + 1),
        zeros(2, len(line.most_labels)),
        zeros(size),
        zeros(len(line.nodes) + 1),
        generator(seed),
    )
