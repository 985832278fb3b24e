"""What must come after each task, and how many stations that takes."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rulelang.graph import descendants
from stationsearch.beam.bits import has_bit
from stationsearch.beam.directed import DirectedInstance
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Bits, Ints, inlined, leaf
from stationsearch.run.warm_up import compiles

# The work here grows with the square of the tasks, and so large a line is not proved by search.
_MOST_TASKS = 2_000


class Followers(NamedTuple):
    """What follows each task: a row of bits in `sets`, which is empty on a very large line.

    On a U-line a row goes on with what precedes the task, as either may be in later stations. And
    as neither must be, no task has a tail, and `last_to_first` is empty.
    """

    sets: Bits
    last_to_first: Ints


_KNOWN: WeakKeyDictionary[DirectedInstance, Followers] = WeakKeyDictionary()


def followers_of(line: DirectedInstance) -> Followers:
    """Worked out once for each line, as they are the same at every cycle."""
    if line not in _KNOWN:
        _KNOWN[line] = _followers(line)
    return _KNOWN[line]


def _followers(line: DirectedInstance) -> Followers:
    size = len(line.instance)
    order = line.instance.order if line.backward else line.instance.order[::-1]
    if size > _MOST_TASKS or len(order) < size:
        return Followers(np.zeros((0, 0), np.uint64), ints([]))
    reached = descendants(size, line.arcs)
    if line.is_u_line:
        ahead = descendants(size, ((later, earlier) for earlier, later in line.arcs))
        reached = [after | before << size for after, before in zip(reached, ahead, strict=True)]
        order = []
    words = (size * (1 + line.is_u_line) + 63) // 64
    rows = b"".join(bits.to_bytes(8 * words, "little") for bits in reached)
    sets = np.frombuffer(rows, "<u8").reshape(size, words).astype(np.uint64)
    return Followers(sets, ints(order))


def tail_stations(followers: Followers, weights: Ints, capacities: Ints) -> Ints:
    """The stations that each task and its followers need, by the most telling of the weights."""
    needed = np.ones(len(weights), np.int64)
    if len(followers.sets):
        for column, capacity in enumerate(capacities):
            own = np.ascontiguousarray(weights[:, column])
            total = own + tails(followers, own, int(capacity))
            needed = np.maximum(needed, -(-total // capacity))
    return needed


def tails(followers: Followers, weights: Ints, capacity: int) -> Ints:
    found = np.zeros(len(weights), np.int64)
    _tails(followers, weights, capacity, found, np.zeros(len(weights), np.int64))
    return found


@inlined
def outranks(followers: Bits, times: Ints, task: int, other: int) -> bool:
    """Whether the task has all the other's followers; of two that are alike, the first wins."""
    is_alike = times[task] == times[other]
    for word in range(followers.shape[1]):
        own, others = followers[task, word], followers[other, word]
        if others & ~own:
            return False
        is_alike &= own == others
    return not is_alike or task < other


@leaf
def _tails(followers: Followers, weights: Ints, capacity: int, tail: Ints, ranked: Ints) -> None:
    """The room, counted from the end of the line, that must lie after each task (Johnson 1988).

    Followers with a tail of at least x all stand before the last x. And a task that does not fit
    the station where its tail begins pushes that tail to a whole number of stations.
    """
    for count in range(len(followers.last_to_first)):
        task = followers.last_to_first[count]
        total = 0
        for rank in range(count):
            follower = ranked[rank]
            if has_bit(followers.sets, task, follower):
                total += weights[follower]
                tail[task] = max(tail[task], total + tail[follower])
        used = tail[task] % capacity
        if used and used + weights[task] > capacity:
            tail[task] += capacity - used
        rank = count
        while rank and tail[ranked[rank - 1]] < tail[task]:
            ranked[rank] = ranked[rank - 1]
            rank -= 1
        ranked[rank] = task


@compiles(_tails)
def warm_up_tails() -> None:
    tails(Followers(np.zeros((1, 1), np.uint64), ints([0])), ints([1]), 1)
