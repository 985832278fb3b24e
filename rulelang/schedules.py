"""Gives the tasks of a two-sided line their sides and starts, and puts them in order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby, zip_longest
from math import inf

from rulelang import logic
from rulelang.balance import Balance, Slot, Station
from rulelang.constraints import Precedence
from rulelang.problem import Problem
from rulelang.sides import EITHER, LEFT, RIGHT

Placed = tuple[int, int]
"""A task and its side. `EITHER` leaves the side to be chosen."""


class Timetable:
    """A line that is filled station by station, each task as early as it can start."""

    def __init__(self, problem: Problem) -> None:
        assert problem.two_sided
        self._tasks, self._sides = problem.tasks, problem.two_sided.sides
        self._conditions = defaultdict(list)
        for rule in problem.all(Precedence):
            self._conditions[rule.task].append(logic.optimistic(rule.condition))
        self._done: set[int] = set()
        self._ends: dict[int, int] = {}
        self._free_from = [0, 0]

    def __contains__(self, task: int) -> bool:
        return task in self._done

    def sides_of(self, task: int) -> tuple[int, ...]:
        return (LEFT, RIGHT) if self._sides[task] == EITHER else (self._sides[task],)

    def can_start(self, task: int) -> bool:
        return all(self._true_from(condition) < inf for condition in self._conditions[task])

    def start(self, task: int, side: int) -> int:
        """It does not wait for a condition that is not met."""
        times = (time for c in self._conditions[task] if (time := self._true_from(c)) < inf)
        return int(max([self._free_from[side], *times]))

    def add(self, task: int, side: int) -> Slot:
        start = self.start(task, side)
        self._ends[task] = self._free_from[side] = start + self._tasks[task].time
        self._done.add(task)
        return Slot(side, start)

    def close_station(self) -> None:
        self._ends, self._free_from = {}, [0, 0]

    def _true_from(self, condition: logic.Formula) -> float:
        match condition:
            case logic.Finished(task):
                return self._ends.get(task, 0) if task in self._done else inf
            case logic.AllOf(items):
                return max(map(self._true_from, items), default=0)
            case logic.AnyOf(items):
                return min(map(self._true_from, items), default=inf)
        raise TypeError(f"{condition} is no condition of `and` and `or`")


def scheduled(problem: Problem, stations: Iterable[Sequence[Placed]]) -> Balance:
    """Each side works in the order listed, as far as the conditions allow, and without delay."""
    timetable, made = Timetable(problem), []
    for listed in stations:
        pending, slots = list(listed), list[tuple[int, Slot]]()
        while pending:
            task, side = pending.pop(_next_up(pending, timetable))
            if side == EITHER:
                side = _best_side(problem, timetable, task, {slot.side for _, slot in slots})
            slots.append((task, timetable.add(task, side)))
        made.append(timed_station(problem, slots))
        timetable.close_station()
    return Balance(tuple(made))


def at_starts(problem: Problem, stations: Iterable[Sequence[tuple[int, Slot]]]) -> Balance:
    """The tasks as they are timed. Those of one moment come in an order that works, if any does."""
    timetable, made = Timetable(problem), []
    for listed in stations:
        station, slots = timed_station(problem, listed), []
        timed = zip(station.tasks, station.slots, strict=True)
        for _, alike in groupby(timed, lambda each: _turn(problem, *each)):
            pending = list(alike)
            while pending:
                ready = (n for n, (task, _) in enumerate(pending) if timetable.can_start(task))
                slots.append(pending.pop(next(ready, 0)))
                timetable.add(slots[-1][0], slots[-1][1].side)
        made.append(timed_station(problem, slots))
    return Balance(tuple(made))


def todays_schedule(problem: Problem) -> Balance:
    """Today's stations, without the tasks that are gone, and timed as the tasks take now."""
    stations = []
    for place, station in enumerate(problem.today.crews if problem.today else (), 1):
        own = dict(
            zip_longest(map(problem.task_named, station.tasks), station.sides, fillvalue=EITHER)
        )
        stations.append(
            [
                (t, side)
                for t, side in own.items()
                if t is not None and problem.tasks[t].today == place
            ]
        )
    return scheduled(problem, stations)


def _next_up(pending: list[Placed], timetable: Timetable) -> int:
    """The first task that can start and is next on its side; else any that can start."""
    blocked, fallback = set(), None
    for index, (task, side) in enumerate(pending):
        if timetable.can_start(task):
            if side not in blocked:
                return index
            fallback = index if fallback is None else fallback
        elif side != EITHER:
            blocked.add(side)
    return fallback or 0


def _best_side(problem: Problem, timetable: Timetable, task: int, in_use: set[int]) -> int:
    """One where it ends in time, with an operator who is there already, and then the earliest."""

    def drawbacks(side: int) -> tuple[bool, bool, int]:
        start = timetable.start(task, side)
        return start + problem.tasks[task].time > problem.capacity(), side not in in_use, start

    return min(timetable.sides_of(task), key=drawbacks)


def _turn(problem: Problem, task: int, slot: Slot) -> tuple[int | Fraction, int]:
    """Of tasks that start together, those of no time come first, and then the left one."""
    return slot.start, slot.side if problem.tasks[task].time else -1


def timed_station(problem: Problem, slots: Iterable[tuple[int, Slot]]) -> Station:
    """In the order of their starts. Tasks of no time that start together stay as given."""
    ordered = sorted(slots, key=lambda each: _turn(problem, *each))
    return Station(
        tuple(task for task, _ in ordered),
        len({slot.side for _, slot in ordered}),
        slots=tuple(slot for _, slot in ordered),
    )
