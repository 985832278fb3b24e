"""One pass of the two-sided beam along the line, on fixed routes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rulelang import logic
from rulelang.balance import Balance
from rulelang.constraints import MoveLimit, OwnLimit
from rulelang.graph import connected_groups, neighbours, postorder, topological_order
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.schedules import scheduled
from rulelang.sides import EITHER
from stationsearch.horizon import station_horizon
from stationsearch.instance import Instance
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Flags, Floats, Ints
from stationsearch.reach import Reach
from stationsearch.two_sided.filling import extend
from stationsearch.two_sided.state import (
    Level,
    SidedParameters,
    new_filling,
    new_level,
    new_settings,
)
from stationsearch.two_sided.tables import directed_arcs, sided_line

Limits = Mapping[Objective, int]
"""The most that each of some objectives may be."""

STEPS_A_SLICE = 2_000_000
_STEPS_TO_VERIFY_A_TASK = 3_000
_NO_LIMIT = 2**59
# Entries times tasks. Each takes 32 bytes.
_LARGEST_LEVEL = 2_000_000
# How much a task's worth to the order counts beside wasted time, in parts of a mean task.
_WEIGHT = 0.3
# The part of its time that the most urgent task adds to the score while it is not done.
_URGENCIES = (0.1, 0.02, 0.4)


@dataclass(frozen=True, slots=True)
class Effort:
    """How wide a pass is, and how hard it tries to fill each station. It doubles each round."""

    round: int

    def width(self, size: int) -> int:
        return max(1, min(2 << min(self.round, 30), _LARGEST_LEVEL // size))

    @property
    def dives(self) -> int:
        return 4 + self.round

    @property
    def backtracks(self) -> int:
        return 100 + 30 * self.round

    @property
    def backtracks_for_proof(self) -> int:
        return 500 << min(self.round, 12)


def needs_the_verifier(problem: Problem, limits: Limits) -> bool:
    """Whether the question has a part that only complete balances are judged on."""
    return bool(problem.all(MoveLimit) or limits.keys() & {Objective.MOVES, Objective.SMOOTHNESS})


class DirectedLine:
    """An instance from its first station on, or from its last where its rules allow that."""

    def __init__(self, instance: Instance, backward: bool) -> None:
        self.instance = instance
        soft = [test for preference in instance.preferences for test in preference.tests]
        every_test = logic.AllOf((*instance.tests, *soft))
        self.named = set(logic.tasks_in(every_test))
        is_mirrored = all(isinstance(atom, logic.Within) for atom in logic.atoms(every_test))
        self.backward = backward and is_mirrored and not instance.conditions
        self.line = line = sided_line(instance, self.backward)
        self._turned = directed_arcs(instance, not self.backward)
        self.tails = Reach(line.times.tolist(), line.sides.tolist(), self._turned)

    @cached_property
    def groups(self) -> Ints:
        """For tasks that must share a station, and those between them, the number of the group."""
        tests, size = self.instance.tests, len(self.instance)
        pairs = [(t.task, t.other) for t in tests if isinstance(t, logic.Within) and not t.distance]
        earlier = neighbours(size, self._turned)
        later = neighbours(size, ((b, a) for a, b in self._turned))
        groups = np.full(size, -1, np.int64)
        for number, group in enumerate(connected_groups(pairs)):
            groups[list(set(postorder(group, earlier)) & set(postorder(group, later)))] = number
        return groups

    def due(self, cycle: int, stations: int) -> Ints:
        """The last station for each task that leaves room for all that follows it."""
        due = stations + 1 - ints(self.tails.stations(cycle))
        for test in self.instance.tests:
            if isinstance(test, logic.At):
                due[test.task] = min(due[test.task], test.last)
        order = {task: n for n, task in enumerate(topological_order(range(len(due)), self._turned))}
        for later, earlier in sorted(self._turned, key=lambda arc: order.get(arc[0], 0)):
            due[earlier] = min(due[earlier], due[later])
        return due

    def balance(self, places: Ints, turns: Ints) -> Balance:
        stations: list[list[tuple[int, int]]] = [[] for _ in range(places.max() // 2)]
        for task in np.argsort(turns).tolist():
            station, side = divmod(int(places[task]), 2)
            stations[station - 1].append((self.instance.tasks[task], side))
        if self.backward:
            stations = [tasks[::-1] for tasks in reversed(stations)]
            while not stations[-1]:
                stations.pop()
        return scheduled(self.instance.problem, stations)


class Attempt:
    """A search for balances within the limits. If nothing was cut, no better one is left."""

    def __init__(
        self, directed: DirectedLine, limits: Limits, effort: Effort, seed: int, halt: Flags
    ) -> None:
        self._directed, self._effort = directed, effort
        self._question = _question(directed, limits, effort, seed, halt)
        self._filling = new_filling(directed.line, seed)
        self.steps = 0

    @property
    def is_cut(self) -> bool:
        return bool(self._filling.progress["is_cut"][0] or self._question.halt[0])

    def run(self) -> Iterator[Balance | None]:
        """Each complete balance, and none between slices of work."""
        line, progress = self._directed.line, self._filling.progress
        size = len(line.times)
        parents, children = (new_level(self._effort.width(size), size) for _ in range(2))
        parents.summaries[0]["work"], parents.summaries[0]["left"] = line.times.sum(), size
        count = 1
        for station in range(1, self._question.settings["stations"][0] + 1):
            progress["station"], progress["parent"], progress["size"] = station, 0, 0
            while progress["parent"][0] < count:
                extend(line, self._question, self._filling, parents, count, children, STEPS_A_SLICE)
                self.steps += int(progress["steps"][0])
                yield None
                if self._question.halt[0]:
                    return
            parents, children, count = children, parents, int(progress["size"][0])
            if not count:
                return
            yield from self._complete(parents, count)

    def _complete(self, level: Level, count: int) -> Iterator[Balance]:
        entries = np.flatnonzero(level.summaries["left"][:count] == 0)
        for entry in sorted(entries, key=level.summaries["operators"].__getitem__):
            self.steps += _STEPS_TO_VERIFY_A_TASK * level.places.shape[1]
            yield self._directed.balance(level.places[entry], level.turns[entry])


def _question(
    directed: DirectedLine, limits: Limits, effort: Effort, seed: int, halt: Flags
) -> SidedParameters:
    problem, line = directed.instance.problem, directed.line
    size = len(line.times)
    cycle = min(problem.capacity(), limits.get(Objective.CYCLE, _NO_LIMIT))
    operators = min(problem.most_operators or size, limits.get(Objective.OPERATORS, size), size)
    stations = min(station_horizon(problem, operators), limits.get(Objective.STATIONS, _NO_LIMIT))
    counts_machines = Objective.MACHINES in limits or bool(problem.all(OwnLimit))
    settings = new_settings()
    for name, value in {
        "cycle": cycle,
        "stations": stations,
        "operators": operators,
        "cost": limits.get(Objective.PREFERENCES, _NO_LIMIT),
        "machines": limits.get(Objective.MACHINES, _NO_LIMIT),
        "counts_machines": counts_machines,
        "tells_cycles_apart": Objective.SMOOTHNESS in limits,
        "dives": effort.dives,
        "backtracks": effort.backtracks,
        "backtracks_for_proof": effort.backtracks_for_proof,
    }.items():
        settings[name] = value

    is_watched = np.isin(np.arange(size), list(directed.named))
    is_watched |= (line.machines >= 0) & counts_machines
    is_watched |= needs_the_verifier(problem, limits)
    due = directed.due(cycle, stations)
    chain = _scaled(ints(directed.tails.ends(None)))
    reasons = [
        np.ones(size),
        _scaled(line.times),
        chain,
        _scaled(ints(directed.tails.work)),
        _scaled(due.max() - due),
        (line.sides != EITHER) / 2,
    ]
    traits = np.ascontiguousarray(np.array(reasons).T) * _WEIGHT * max(1, line.times.mean())
    urgency = _URGENCIES[seed % len(_URGENCIES)] * line.times * chain
    return SidedParameters(
        settings, due, is_watched.astype(np.int64), directed.groups, traits, urgency, halt
    )


def _scaled(values: Ints) -> Floats:
    return values / max(1, int(values.max()))
