"""Takes the overload off a station by the shortest chain of moves and swaps.

A step hands work to another station, which may then be overloaded in its turn. The chain ends at
a station that has room. It is a shortest-path search by the tasks that leave their stations, in
which each station keeps the way there that overloads it least. It knows only arcs and loads.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rulelang.balance import Balance
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Ints

# Of the chains of one cost, so many go on: those that overload their last station least.
_WIDTH = 40
_NEVER = 2**62


class Step(NamedTuple):
    """The last step of a chain: `given` went to `station`, and `taken` came back from there."""

    station: int
    overload: int
    given: int = -1
    taken: int = -1
    """A task, or past the tasks the station's blank, which makes the swap a move."""
    earlier: "Step | None" = None


class ChainedLine:
    """Stations of one operator, counted from 0, that may be overloaded."""

    def __init__(
        self,
        stations: Sequence[Sequence[int]],
        rooms: Sequence[int],
        times: Sequence[int],
        arcs: Iterable[tuple[int, int]],
    ) -> None:
        """The order of `stations` keeps the arcs. One with a room below 0 is to be emptied."""
        self._order = [task for tasks in stations for task in tasks]
        self._size = len(self._order)
        index = {task: place for place, task in enumerate(self._order)}
        self._before, self._after = ints([index[t] for arc in arcs for t in arc]).reshape(-1, 2).T
        self._predecessors, self._successors = defaultdict(list), defaultdict(list)
        for before, after in zip(self._before.tolist(), self._after.tolist(), strict=True):
            self._predecessors[after].append(before)
            self._successors[before].append(after)
        places = [station for station, tasks in enumerate(stations) for _ in tasks]
        self._station = ints([*places, *range(len(stations))])
        self._home = ints([*places, *[-1] * len(stations)])
        self._time = ints([*(times[task] for task in self._order), *[0] * len(stations)])
        self._rooms = ints(rooms)
        self.steps_tried = 0

    @property
    def overloads(self) -> Ints:
        loads = np.zeros(len(self._rooms), dtype=np.int64)
        np.add.at(loads, self._station, self._time)
        return loads - np.maximum(self._rooms, 0)

    @property
    def moves(self) -> int:
        return int((self._station != self._home)[: self._size].sum())

    def balance(self) -> Balance:
        stations = defaultdict(list)
        for task, station in zip(self._order, self._station.tolist(), strict=False):
            stations[station].append(task)
        return Balance.of(stations[station] for station in sorted(stations))

    def longest_task(self, station: int) -> int:
        return int(self._time[self._station == station].max())

    def shed(self, station: int, work: int, chance: np.random.Generator) -> bool:
        """Take at least so much work off the station, and leave none overloaded on the way."""
        step = self._shortest_chain(Step(station, work), chance)
        is_found = step is not None
        while step and step.earlier:
            self._station[step.given] = step.station
            if step.taken < self._size:
                self._station[step.taken] = step.earlier.station
            step = step.earlier
        return is_found

    def _shortest_chain(self, start: Step, chance: np.random.Generator) -> Step | None:
        overloads, windows = self.overloads, self._windows()
        least = np.where(self._rooms < 0, -_NEVER, _NEVER)
        by_cost: dict[int, dict[int, Step]] = defaultdict(dict, {0: {start.station: start}})
        while by_cost:
            cost = min(by_cost)
            steps = [
                s for s in by_cost.pop(cost).values() if s.overload < least[s.station] or not cost
            ]
            if ends := [step for step in steps if step.overload <= 0]:
                return ends[chance.integers(len(ends))]
            steps.sort(key=lambda step: step.overload * chance.uniform(1, 1.3))
            for step in steps[:_WIDTH]:
                least[step.station] = min(least[step.station], step.overload)
            for step in steps[:_WIDTH]:
                for added, onward in self._onward(step, overloads, windows, least):
                    rival = by_cost[cost + added].get(onward.station)
                    if rival is None or onward.overload < rival.overload:
                        by_cost[cost + added][onward.station] = onward
        return None

    def _windows(self) -> tuple[Ints, Ints]:
        """The first and last station that each task could go to, if no other moved."""
        first, last = np.zeros_like(self._station), np.full_like(self._station, len(self._rooms))
        np.maximum.at(first, self._after, self._station[self._before])
        np.minimum.at(last, self._before, self._station[self._after])
        return first, last

    def _onward(
        self, step: Step, overloads: Ints, windows: tuple[Ints, Ints], least: Ints
    ) -> Iterator[tuple[int, Step]]:
        """For each cost and each station not yet on the chain, the step that overloads it least."""
        self.steps_tried += 1
        station, time, here = self._station, self._time, step.station
        first, last, is_free = self._after_chain(step, *windows)
        own = np.flatnonzero(station[: self._size] == here)
        own = own[own != step.taken]
        others = np.flatnonzero(is_free & (first <= here) & (here <= last))
        there, shed = station[others], time[own, None] - time[others]
        left = overloads[there] + shed
        fits = (shed >= step.overload) & (left < least[there])
        fits &= (first[own, None] <= there) & (there <= last[own, None])
        rows, columns = np.nonzero(fits)
        given, taken, left = own[rows], others[columns], left[rows, columns]
        is_home = station == self._home
        costs = 1 + (is_home[given] & is_home[taken])
        order = np.argsort(left, kind="stable")
        _, firsts = np.unique((2 * station[taken] + costs)[order], return_index=True)
        for each in order[np.sort(firsts)[: 2 * _WIDTH]].tolist():
            one, other = int(given[each]), int(taken[each])
            if other not in self._successors[one] and other not in self._predecessors[one]:
                yield int(costs[each]), Step(int(station[other]), int(left[each]), one, other, step)

    def _after_chain(self, step: Step, first: Ints, last: Ints) -> tuple[Ints, Ints, Ints]:
        """The windows that the chain's moves leave, and which tasks stand off its stations."""
        first, last, is_off = first.copy(), last.copy(), np.ones(len(self._rooms), dtype=bool)
        is_off[step.station] = False
        while step.earlier:
            for task, station in ((step.given, step.station), (step.taken, step.earlier.station)):
                for later in self._successors[task]:
                    first[later] = max(first[later], station)
                for earlier in self._predecessors[task]:
                    last[earlier] = min(last[earlier], station)
            step = step.earlier
            is_off[step.station] = False
        return first, last, is_off[self._station]
