"""One pass of the beam: do the tasks fit into so many stations at this cycle?"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import ClassVar

import numpy as np

from rulelang.balance import Balance, Station
from stationsearch.beam.at_cycle import InstanceAtCycle
from stationsearch.beam.branching import advance
from stationsearch.beam.directed import NO_GROUP, DirectedInstance
from stationsearch.beam.memory import Memory, empty_memory, level_of_tasks, solution_path
from stationsearch.beam.parameters import BeamParameters, Remainder
from stationsearch.beam.station import empty_counts, empty_load
from stationsearch.beam.u_line import in_legs
from stationsearch.jit.kernel import Floats, Ints

_STEPS_A_SLICE = 5_000_000
_SECONDS_A_STEP = 4e-9
_NO_FOLLOWERS = np.zeros((0, 0), np.uint64)

Advance = Callable[[int], bool]
"""Searches on for about so many steps, and returns whether the search has ended."""


@dataclass(frozen=True, slots=True)
class Effort:
    """How much one pass may try."""

    width: int = 1
    """The most states that a level keeps."""
    steps_a_state: int = 4_000

    # The search pauses only between states, and must answer the clock.
    MOST_STEPS: ClassVar[int] = 30_000_000


@dataclass(frozen=True, slots=True)
class Ranking:
    """What, beside time, makes a task worth finishing early; each as a share of a station."""

    length: float
    tail: float
    weight: float
    urgency: float
    deadline: float
    noise: float
    lead: int = 0
    """The stations by which work for an `at` is done early, as much of it may fall due at once."""


class Pass(ABC):
    """One pass, and afterwards its balance or whether it left anything out."""

    def __init__(
        self, line: DirectedInstance, stations: int, width: int, *, is_hopeless: bool
    ) -> None:
        self._line = line
        self._stations, self._width, self._is_hopeless = stations, width, is_hopeless
        self.balance: Balance | None = None
        self.dropped_states = self.dropped_loads = False

    @property
    def proves_impossible(self) -> bool:
        """After the last slice: whether nothing was left untried, and nothing was found."""
        was_complete = not (self.dropped_states or self.dropped_loads)
        return self.balance is None and was_complete and self._line.loses_no_balance

    def slices(self) -> Iterator[float]:
        """Search, pausing now and then with the nominal seconds spent."""
        if self._is_hopeless:
            return
        memory = empty_memory(len(self._line.times), self._stations, self._width)
        advance, cursor, has_ended = self._kernel(memory), memory.cursor[0], False
        while not has_ended:
            before = int(cursor["steps"])
            has_ended = advance(_STEPS_A_SLICE)
            if cursor["solution"]:
                self.balance = self._traced(memory, solution_path(memory))
            yield (int(cursor["steps"]) - before) * _SECONDS_A_STEP
        self.dropped_states = bool(cursor["dropped_states"])
        self.dropped_loads = bool(cursor["dropped_loads"])

    @abstractmethod
    def _kernel(self, memory: Memory) -> Advance:
        """The compiled search, with working arrays that stand at the root."""

    @abstractmethod
    def _traced(self, memory: Memory, path: list[int]) -> Balance:
        """The stations on the way to the solution."""


class Attempt(Pass):
    """A pass from one end of the line, under all the rules that a beam knows."""

    def __init__(
        self,
        at_cycle: InstanceAtCycle,
        stations: int,
        effort: Effort,
        ranking: Ranking,
        chance: np.random.Generator,
    ) -> None:
        line = at_cycle.line
        latest = np.minimum(line.latest_station, stations - at_cycle.tail_stations)
        is_hopeless = at_cycle.bound > stations or (latest < line.zones.earliest_station).any()
        super().__init__(line, stations, effort.width, is_hopeless=bool(is_hopeless))
        worth = _worth(at_cycle, ranking, chance)
        self._parameters = BeamParameters(
            stations=stations,
            capacity=at_cycle.capacity,
            cycle=float(at_cycle.cycle),
            crew_capacity=at_cycle.crew_capacity,
            crew_needed=line.crew_needed,
            times=line.times,
            latest_station=latest,
            weights=at_cycle.weights,
            weight_capacity=at_cycle.weight_capacity,
            followers=at_cycle.followers.sets if line.allows_swaps else _NO_FOLLOWERS,
            is_zoned=line.is_zoned,
            last_opening=int(line.zones.earliest_station.max()),
            priority=np.argsort(-worth, kind="stable").astype(np.int64),
            worth=worth,
            due=np.minimum(latest, line.advised_station - ranking.lead),
            urgency=ranking.urgency * (line.times / max(1, at_cycle.capacity) + 0.05)
            + ranking.deadline * (line.advised_station <= latest),
            width=effort.width,
            steps_a_state=effort.steps_a_state,
        )

    def _kernel(self, memory: Memory) -> Advance:
        line, parameters = self._line, self._parameters
        size = len(line.times)
        time_due = np.zeros(parameters.stations, np.int64)
        np.add.at(time_due, parameters.latest_station, line.times)
        tasks_due = np.bincount(parameters.latest_station, minlength=parameters.stations)
        remainder = Remainder(
            parameters.weights.sum(axis=0), time_due, tasks_due.astype(np.int64), np.zeros(size + 1)
        )
        working = (empty_load(line.gates, size), empty_counts(line.zones), remainder, memory)
        return partial(advance, parameters, line.gates, line.zones, *working)

    def _traced(self, memory: Memory, path: list[int]) -> Balance:
        line = self._line
        station_of = level_of_tasks(memory, path, len(line.times))
        stations = _in_picking_order(line, self._parameters, station_of, len(path) - 1)
        owed = memory.owed[path].tolist()
        legs = [(tasks, list[int]()) for tasks in stations]
        if line.is_u_line:
            legs = list(in_legs(len(line.times), line.needs, stations))
        number = line.instance.tasks
        staffed = [
            Station.with_legs([number[t] for t in entry], [number[t] for t in exit], 1 + next_owed)
            for (entry, exit), (own_owed, next_owed) in zip(legs, pairwise(owed), strict=True)
            if not own_owed
        ]
        if line.backward and not line.is_u_line:
            staffed = [Station(s.tasks[::-1], s.operators) for s in reversed(staffed)]
        return Balance(tuple(staffed))


def _in_picking_order(
    line: DirectedInstance, parameters: BeamParameters, station_of: Ints, count: int
) -> list[list[int]]:
    """Replays the search: the tasks free at the start by priority, then each as it is set free."""
    missing, start, outputs = (array.tolist() for array in line.gates)
    planned = station_of.tolist()
    members: list[list[int]] = [[] for _ in range(count)]
    by_priority = parameters.priority
    is_early = parameters.due[by_priority] > station_of[by_priority]
    for task in by_priority[np.argsort(is_early, kind="stable")].tolist():
        members[planned[task]].append(task)
    stations = []
    for station, tasks in enumerate(members):
        picked = [task for task in tasks if not missing[task]]
        for task in picked:
            opened = [task]
            while opened:
                node = opened.pop()
                for output in outputs[start[node] : start[node + 1]]:
                    missing[output] -= 1
                    if missing[output] == 0 and output >= len(planned):
                        opened.append(output)
                    elif missing[output] == 0 and planned[output] == station:
                        picked.append(output)
        stations.append(picked)
    return stations


def _worth(at_cycle: InstanceAtCycle, ranking: Ranking, chance: np.random.Generator) -> Floats:
    line = at_cycle.line
    share = at_cycle.sizes
    group = line.zones.group
    bulk = np.where(
        group == NO_GROUP, share, line.zones.group_time[group] / max(1, at_cycle.capacity)
    )
    urgency = at_cycle.tails / max(1, at_cycle.tails.max())
    worth = share + ranking.weight * (at_cycle.shares - share) + ranking.length * share * bulk
    worth += ranking.tail * share * urgency
    noisy: Floats = worth * (1 + ranking.noise * chance.standard_normal(len(share)))
    return noisy
