"""Fills stations with blocks of tasks, where the number or the place of stations matters."""

from bisect import insort
from collections import defaultdict
from heapq import heappop, heappush
from itertools import chain, compress
from math import inf

from cpmodel.explain.guess import Guess
from rulelang.checks.starting import met_by
from rulelang.constraints import MoveLimit, OwnLimit
from rulelang.station_fit import Contents

# How many ready blocks are tried before a station counts as full.
_MOST_TRIES = 60


class OpenStation:
    """A station that is being filled."""

    def __init__(self, guess: Guess) -> None:
        self._guess = guess
        self._contents: Contents | None = guess.fit.empty
        self.tasks: list[int] = []

    def take(self, block: list[int], anyway: bool = False) -> bool:
        """Add the block if the station stays valid, however long its tasks turn out to be."""
        guess, contents = self._guess, self._contents
        for task in block:
            contents = contents and guess.fit.plus(
                contents, task, guess.problem.time_ranges[task][1]
            )
        if not anyway and not (contents and guess.fit.crews(contents) and self._may_join(block)):
            return False
        self.tasks += block
        self._contents = contents
        return True

    def _may_join(self, block: list[int]) -> bool:
        apart, tasks = self._guess.apart, self.tasks + block
        if len(tasks) > 1 and not self._guess.alone.isdisjoint(tasks):
            return False
        if self.tasks and self._guess.scarce_for(block) - self._guess.scarce_for(self.tasks):
            return False
        return all(apart[task].isdisjoint(tasks) for task in block if task in apart)


def is_tight(guess: Guess) -> bool:
    """Whether a limit counts the stations, or what each further one would need."""
    problem = guess.problem
    return bool(
        problem.most_stations
        or problem.most_operators
        or problem.all(OwnLimit)
        or problem.all(MoveLimit)
    )


def packed(guess: Guess, blocks: list[list[int]]) -> list[list[int]]:
    """The most urgent block first, then the longest. `blocks` are in an order that works."""
    followers, waiting_for = _arcs(guess, blocks)
    windows = [[guess.windows.get(task, (1, inf)) for task in block] for block in blocks]
    first = [max(start for start, _ in own) for own in windows]
    last = [min(end for _, end in own) for own in windows]
    # With no limit on stations, a block that leads to no window can have its own at the end.
    is_spare = [not is_tight(guess) and w == (1, inf) for w in zip(first, last, strict=True)]
    for index in reversed(range(len(blocks))):
        for follower in followers[index]:
            last[index] = min(last[index], last[follower])
            is_spare[index] &= is_spare[follower]
    loads = [sum(guess.problem.tasks[task].time for task in block) for block in blocks]
    waits = [bool(guess.scarce_for(block)) for block in blocks]

    early = sorted((first[i], i) for i in range(len(blocks)) if not (waiting_for[i] or is_spare[i]))
    ready: list[tuple[float, bool, int, int]] = []
    stations = [OpenStation(guess)] if early else []
    while early or ready:
        while early and early[0][0] <= len(stations):
            index = heappop(early)[1]
            insort(ready, (last[index], waits[index], -loads[index], index))
        station = stations[-1]
        # Short blocks stand last, and are the ones that still fit a full station.
        places = chain(
            range(len(ready))[:_MOST_TRIES], range(len(ready))[_MOST_TRIES:][-_MOST_TRIES:]
        )
        place = next(
            (p for p in places if station.take(blocks[ready[p][-1]], not station.tasks)), None
        )
        if place is None:
            stations.append(OpenStation(guess))
            continue
        for follower in followers[ready.pop(place)[-1]]:
            waiting_for[follower] -= 1
            if not (waiting_for[follower] or is_spare[follower]):
                heappush(early, (first[follower], follower))
    return [*(station.tasks for station in stations), *compress(blocks, is_spare)]


def _arcs(guess: Guess, blocks: list[list[int]]) -> tuple[dict[int, list[int]], list[int]]:
    """Keeps each `or` to the alternative that the order of the blocks gave it."""
    home: dict[int, int] = {}
    followers = defaultdict(list)
    waiting_for = []
    for index, block in enumerate(blocks):
        needed: set[int] = set()
        for task in block:
            needed.update(home[t] for r in guess.needs.of[task] for t in met_by(r.condition, home))
            home[task] = index
        needed.discard(index)
        waiting_for.append(len(needed))
        for earlier in needed:
            followers[earlier].append(index)
    return followers, waiting_for
