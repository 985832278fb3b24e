"""What a balance achieves: times, loads, needs and the value of each objective."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import sqrt
from typing import assert_never

from rulelang import logic
from rulelang.balance import Balance, Slot
from rulelang.constraints import Preference, TimeRule
from rulelang.moves import station_pairs
from rulelang.objectives import Objective
from rulelang.problem import Problem

Value = int | Fraction | float
"""Exact, except where `confidence` brings in a square root."""


@dataclass(frozen=True)
class Figures:
    """The figures of one balance, all in ticks. The balance need not be valid."""

    problem: Problem
    balance: Balance

    def true_at_start(self, condition: logic.Formula, task: int) -> bool:
        position = self.balance.position
        start = position[task]
        if self.slots:
            return logic.holds(condition, lambda atom: self.has_ended(atom.task, task))
        return logic.holds(condition, lambda atom: position.get(atom.task, start) < start)

    def has_ended(self, other: int, task: int) -> bool:
        """On a two-sided line: whether the other task is finished as this one starts."""
        position, station = self.balance.position, self.balance.station_of
        if position.get(other, position[task]) >= position[task]:
            return False
        return station[other] < station[task] or self.end_of(other) <= self.start_of(task)

    def start_of(self, task: int) -> int | Fraction:
        return self.slots[task].start if task in self.slots else 0

    def end_of(self, task: int) -> int | Fraction:
        return self.start_of(task) + self.problem.tasks[task].time

    @cached_property
    def slots(self) -> dict[int, Slot]:
        """Each task's side and start, on a two-sided line."""
        stations = self.balance.stations if self.problem.two_sided else ()
        return {t: slot for s in stations for t, slot in zip(s.tasks, s.slots, strict=False)}

    def breaks(self, test: logic.Formula) -> bool:
        """Whether the placement test applies and is false."""
        applies = all(task in self.balance.position for task in logic.tasks_in(test))
        return applies and not logic.holds(test, self._is_placed)

    def _is_placed(self, atom: logic.Atom) -> bool:
        station, position = self.balance.station_of, self.balance.position
        match atom:
            case logic.At(task, first, last):
                return first <= station[task] <= last
            case logic.Within(task, other, distance):
                return abs(station[task] - station[other]) <= distance
            case logic.Before(task, other):
                return position[task] < position[other]
            case logic.RightAfter(task, other):
                return position[task] == position[other] + 1
            case logic.AtLast(task):
                return station[task] == len(self.balance.stations)
            case logic.Alone(task):
                return len(self.balance.stations[station[task] - 1].tasks) == 1
        raise TypeError(f"{atom} is no placement test")

    @cached_property
    def times(self) -> dict[int, int]:
        """What each performed task takes in this order of work."""
        times = {task: self.problem.tasks[task].time for task in self.balance.order}
        return times | self.changed_times

    @cached_property
    def changed_times(self) -> dict[int, int]:
        """The times that `takes` rules give in this order of work."""
        return {
            rule.task: rule.time
            for rule in reversed(self.problem.all(TimeRule))
            if rule.task in self.balance.position and self.true_at_start(rule.condition, rule.task)
        }

    def model_times(self, task: int) -> tuple[int, ...]:
        """What the task takes for each model in this order of work."""
        return self.problem.model_times(task, self.changed_times.get(task))

    @cached_property
    def model_loads(self) -> list[tuple[int, ...]]:
        """Each station's load for each model."""
        changed = self.changed_times
        return [self.problem.model_loads(s.tasks, changed) for s in self.balance.stations]

    @cached_property
    def loads(self) -> list[int]:
        return [sum(self.times[task] for task in s.tasks) for s in self.balance.stations]

    @cached_property
    def deviations(self) -> list[float]:
        """The standard deviation of each station's load."""
        tasks = self.problem.tasks
        return [sqrt(sum(tasks[task].sd ** 2 for task in s.tasks)) for s in self.balance.stations]

    @cached_property
    def needs(self) -> list[Value]:
        """What each station must fit into its operators' time; with two sides, its latest end."""
        if self.problem.two_sided:
            return [max(map(self.end_of, s.tasks), default=0) for s in self.balance.stations]
        if not self.problem.z:
            return list(self.loads)
        return [
            load + self.problem.z * deviation if deviation else load
            for load, deviation in zip(self.loads, self.deviations, strict=True)
        ]

    @cached_property
    def paces(self) -> list[Value]:
        """Each station's need per operator."""
        if self.problem.two_sided:
            return self.needs
        return [
            need if station.operators <= 1 else need / Fraction(station.operators)
            for need, station in zip(self.needs, self.balance.stations, strict=True)
        ]

    @cached_property
    def busy_times(self) -> list[Value]:
        """What `smoothness` holds against the cycle: the paces, or the load of each side used."""
        if not self.problem.two_sided:
            return self.paces
        sides = (tasks for station in self.balance.stations for tasks in station.workplaces)
        return [sum(self.times[task] for task in tasks) for tasks in sides if tasks]

    @cached_property
    def cycle(self) -> Value:
        return max(self.paces, default=0)

    @cached_property
    def machines(self) -> list[tuple[str, ...]]:
        """The distinct machine types of each station. One that both its sides use comes twice."""
        tasks = self.problem.tasks
        return [
            tuple(
                machine
                for workplace in station.workplaces
                for machine in dict.fromkeys(filter(None, (tasks[t].machine for t in workplace)))
            )
            for station in self.balance.stations
        ]

    @cached_property
    def machines_needed(self) -> Counter[str]:
        """For each type, its machines: each operator needs one of every type at the station."""
        needed: Counter[str] = Counter()
        for station, types in zip(self.balance.stations, self.machines, strict=True):
            needed.update(types if station.slots else dict.fromkeys(types, station.operators))
        return needed

    @cached_property
    def station_pairs(self) -> dict[int, int]:
        """For each station that has one, the station of today that it carries on."""
        places = (
            (s, self.problem.tasks[task].today) for task, s in self.balance.station_of.items()
        )
        return station_pairs(pair for pair in places if pair[1])

    @cached_property
    def moved(self) -> list[int]:
        """The tasks of both lines that are not at their paired station."""
        tasks, pairs = self.problem.tasks, self.station_pairs
        placed = self.balance.station_of.items()
        return [task for task, s in placed if tasks[task].today not in (0, pairs.get(s))]

    @cached_property
    def unmet_preferences(self) -> list[Preference]:
        return [p for p in self.problem.all(Preference) if any(map(self.breaks, p.tests))]

    def value(self, objective: Objective) -> Value:
        """The objective as engines compare it: `smoothness` stays a sum of squares."""
        match objective:
            case Objective.STATIONS:
                return len(self.balance.stations)
            case Objective.OPERATORS:
                return self.balance.operators
            case Objective.CYCLE:
                return self.cycle
            case Objective.PREFERENCES:
                return sum(preference.weight for preference in self.unmet_preferences)
            case Objective.SMOOTHNESS:
                return sum((self.cycle - pace) ** 2 for pace in self.busy_times)
            case Objective.MACHINES:
                return sum(map(len, self.machines))
            case Objective.MOVES:
                return len(self.moved)
            case _:
                assert_never(objective)

    @cached_property
    def score(self) -> tuple[Value, ...]:
        """The problem's objectives in order: the smaller tuple is the better balance."""
        return tuple(map(self.value, self.problem.objectives))


def in_user_terms(problem: Problem, objective: Objective, value: Value) -> int | float:
    """An objective's value or bound as people read it, in the file's unit."""
    scaled = value * step_of(problem, objective)
    if objective.time_power:
        return sqrt(scaled) if objective.time_power == 2 else float(scaled)
    return int(scaled) if scaled == int(scaled) or not objective.is_weight else float(scaled)


def step_of(problem: Problem, objective: Objective) -> Fraction:
    """What a value of 1 stands for, before any root is taken."""
    return problem.weight_step if objective.is_weight else problem.tick**objective.time_power
