"""The sets of finished tasks that a search has reached, in bounded memory."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stationsearch.beam.bits import flip_bit
from stationsearch.jit.kernel import Bits, Floats, Ints, inlined, inner, record_type

_MOST_BYTES = 300_000_000

CURSOR = record_type(
    "station parent first_child children room steps solution dropped_states dropped_loads"
)
"""Where the search stands. `station` is the one being filled, from 0, and `parent` the next state
to fill it from. The next level starts at `first_child`, and may keep `room` children. `solution`
is the state with every task finished, once there is one."""
# Two rows of `sets` are not states: the one that the working arrays stand at, and a draft.
CURRENT, DRAFT, ROOT = 0, 1, 2


class Memory(NamedTuple):
    """States level by level. `heap` ranks the level being built, with its worst state first."""

    sets: Bits
    parent: NDArray[np.int32]
    owed: NDArray[np.int8]
    """The levels that a state must still sit out, for the further operators of its last station."""
    worth: Floats
    heap: Ints
    table: NDArray[np.int32]
    cursor: NDArray[Any]


def most_states(size: int) -> int:
    return _MOST_BYTES // (8 * ((size + 63) // 64) + 24)


def empty_memory(size: int, stations: int, width: int) -> Memory:
    states = ROOT + 1 + max(stations, min(most_states(size), stations * width))
    cursor = np.zeros(1, CURSOR)
    cursor[["parent", "first_child"]] = (ROOT, ROOT + 1)
    return Memory(
        sets=np.zeros((states, (size + 63) // 64), np.uint64),
        parent=np.zeros(states, np.int32),
        owed=np.zeros(states, np.int8),
        worth=np.zeros(states),
        heap=np.zeros(width, np.int64),
        table=np.zeros(1 << states.bit_length(), np.int32),
        cursor=cursor,
    )


def solution_path(memory: Memory) -> list[int]:
    """The states from the root to the solution."""
    path = [int(memory.cursor[0]["solution"])]
    while path[-1] != ROOT:
        path.append(int(memory.parent[path[-1]]))
    return path[::-1]


def level_of_tasks(memory: Memory, path: list[int], size: int) -> Ints:
    """For each task, the step of the path that finishes it."""
    sets, level_of = memory.sets[path], np.zeros(size, np.int64)
    for level, words in enumerate((sets[1:] ^ sets[:-1]).astype("<u8")):
        level_of[np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))] = level
    return level_of


@inlined
def turn_level(memory: Memory, stations: int) -> bool:
    """Make the children the parents. Returns false if there are none, or no station is left."""
    cursor = memory.cursor[0]
    cursor.station += 1
    if cursor.children == 0 or cursor.station == stations:
        return False
    cursor.first_child += cursor.children
    cursor.children = cursor.room = 0
    return True


@inlined
def open_level(memory: Memory, stations: int, width: int) -> None:
    """Give the level its room, and leave some for the later ones."""
    cursor = memory.cursor[0]
    free = len(memory.parent) - cursor.first_child
    later = stations - cursor.station - 1
    cursor.room = max(1, min(width, free - later, 4 * free // (later + 4)))


@inner
def remember(memory: Memory, tasks: Ints, count: int, owed: int, worth: float, oldest: int) -> int:
    """Keep the current set with these tasks as a child, unless a state from `oldest` on has it.

    A full level gives up its worst child. The table may forget a state, which costs only time.
    Returns the child, or 0.
    """
    cursor, sets = memory.cursor[0], memory.sets
    for word in range(sets.shape[1]):
        sets[DRAFT, word] = sets[CURRENT, word]
    for member in range(count):
        flip_bit(sets, DRAFT, tasks[member])
    slot = _hash(sets, DRAFT) & (len(memory.table) - 1)
    for probe in (slot, slot ^ 1):
        known = memory.table[probe]
        if known >= oldest and memory.owed[known] <= owed and _is_same(sets, known, DRAFT):
            return 0

    is_full = cursor.children == cursor.room
    child = memory.heap[0] if is_full else cursor.first_child + cursor.children
    for word in range(sets.shape[1]):
        sets[child, word] = sets[DRAFT, word]
    memory.parent[child] = cursor.parent
    memory.owed[child], memory.worth[child] = owed, worth
    if memory.table[slot] != child:
        memory.table[slot ^ 1] = memory.table[slot]
        memory.table[slot] = child
    if is_full:
        cursor.dropped_states = True
        _sink(memory, 0, cursor.children)
    else:
        memory.heap[cursor.children] = child
        cursor.children += 1
        if cursor.children == cursor.room:
            for place in range(cursor.children // 2, -1, -1):
                _sink(memory, place, cursor.children)
    return int(child)


@inlined
def has_room_for(memory: Memory, worth: float) -> bool:
    cursor = memory.cursor[0]
    if cursor.children == cursor.room and worth <= memory.worth[memory.heap[0]]:
        cursor.dropped_states = True
        return False
    return True


@inlined
def _hash(sets: Bits, row: int) -> int:
    mixed = np.uint64(0)
    for word in range(sets.shape[1]):
        mixed = (mixed ^ sets[row, word]) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return int(np.int64(mixed * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(32)))


@inlined
def _is_same(sets: Bits, row: int, other: int) -> bool:
    word = 0
    while word < sets.shape[1] and sets[row, word] == sets[other, word]:
        word += 1
    return bool(word == sets.shape[1])


@inlined
def _sink(memory: Memory, place: int, size: int) -> None:
    heap, worth = memory.heap, memory.worth
    state = heap[place]
    while 2 * place + 1 < size:
        lower = 2 * place + 1
        if lower + 1 < size and worth[heap[lower + 1]] < worth[heap[lower]]:
            lower += 1
        if worth[heap[lower]] >= worth[state]:
            break
        heap[place] = heap[lower]
        place = lower
    heap[place] = state
