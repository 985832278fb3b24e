"""The little that a route through the network must remember of where it has put tasks."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from rulelang import logic
from rulelang.constraints import Placement, Preference
from rulelang.objectives import Objective
from rulelang.problem import Problem


class PlacementMemory(NamedTuple):
    """What a route remembers. Two with the same tasks and memory can end in the same ways."""

    station: int = 1
    """Counted only as far as an `at` looks."""
    ages: frozenset[tuple[int, int]] = frozenset()
    """Tasks with how many stations back they are, as far as a `with` or `within` looks."""
    facts: frozenset[tuple[int, logic.Atom]] = frozenset()
    """The true atoms of each test, by its number, until its last task is placed."""
    unmet: frozenset[int] = frozenset()
    """The preferences that have been paid for."""


@dataclass(frozen=True, slots=True)
class _Test:
    """A placement test with the mask of its tasks, and the preference that it is part of."""

    number: int
    formula: logic.Formula
    tasks: int
    preference: int | None


class PlacementRules:
    """The placement tests, as steps from one memory to the next. Sets of tasks are bit masks."""

    def __init__(self, problem: Problem) -> None:
        self._preferences = (
            problem.all(Preference) if Objective.PREFERENCES in problem.objectives else ()
        )
        stated: list[tuple[logic.Formula, int | None]]
        stated = [(placement.test, None) for placement in problem.all(Placement)]
        stated += [
            (test, n) for n, preference in enumerate(self._preferences) for test in preference.tests
        ]
        self._tests: dict[int, list[_Test]] = defaultdict(list)
        self._reach: dict[int, int] = {}
        self._last_station = 0
        for number, (formula, preference) in enumerate(stated):
            tasks = logic.tasks_in(formula)
            for task in tasks:
                self._tests[task].append(
                    _Test(number, formula, sum(1 << t for t in tasks), preference)
                )
            for atom in logic.atoms(formula):
                if isinstance(atom, logic.At):
                    counted = map(atom.stations_ahead, (True, False))
                    self._last_station = max(self._last_station, *counted)
                elif isinstance(atom, logic.Within):
                    for task in (atom.task, atom.other):
                        self._reach[task] = max(atom.distance, self._reach.get(task, 0))

    def unmet_weight(self, memory: PlacementMemory) -> int:
        return sum(self._preferences[preference].weight for preference in memory.unmet)

    def at_next_station(self, memory: PlacementMemory) -> PlacementMemory:
        if not self._tests:
            return memory
        ages = frozenset((task, age + 1) for task, age in memory.ages if age < self._reach[task])
        return memory._replace(station=min(memory.station, self._last_station) + 1, ages=ages)

    def after(self, memory: PlacementMemory, done: int, task: int) -> PlacementMemory | None:
        """The memory once the task has followed those `done`; none if that breaks a rule."""
        if task not in self._tests:
            return memory
        station, ages, facts, unmet = memory
        done |= 1 << task
        if task in self._reach:
            ages |= {(task, 0)}
        for test in self._tests[task]:
            facts |= {
                (test.number, atom)
                for atom in logic.atoms(test.formula)
                if _comes_true(atom, task, done, station, dict(ages))
            }
            if not test.tasks & ~done:
                true = {atom for number, atom in facts if number == test.number}
                facts -= {(test.number, atom) for atom in true}
                if not logic.holds(test.formula, true.__contains__):
                    if test.preference is None:
                        return None
                    unmet |= {test.preference}
        return PlacementMemory(station, ages, facts, unmet)


def _comes_true(atom: logic.Atom, task: int, done: int, station: int, ages: dict[int, int]) -> bool:
    match atom:
        case logic.At(placed, first, last) if placed == task:
            return first <= station <= last
        case logic.Before(placed, other) if placed == task:
            return not done >> other & 1
        case logic.Within(one, other, distance) if task in (one, other):
            partner = other if one == task else one
            return partner in ages and ages[partner] <= distance
    return False
