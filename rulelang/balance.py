"""A balance: the performed tasks in one order of work, cut into stations."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple


class Slot(NamedTuple):
    """Where and when a task is done in a station of a two-sided line."""

    side: int
    start: int | Fraction
    """In ticks. Only a start that someone typed falls between two."""


@dataclass(frozen=True, slots=True)
class Station:
    """Tasks in their order of work, and the operators who share them."""

    tasks: tuple[int, ...]
    operators: int = 1
    slots: tuple[Slot, ...] = field(default=(), kw_only=True, repr=False)
    """On a two-sided line, one for each task. The tasks are then in the order of their starts."""
    exit_count: int = field(default=0, kw_only=True, repr=False)
    """On a U-line, how many of the tasks, counted from the last, are on the exit leg."""

    @classmethod
    def with_legs(cls, entry: Sequence[int], exit: Sequence[int], operators: int = 1) -> "Station":
        return cls((*entry, *exit), operators, exit_count=len(exit))

    def with_exit(self, exits: Container[int]) -> "Station":
        """The same with just these tasks on the exit leg."""
        entry = [task for task in self.tasks if task not in exits]
        return self.with_legs(entry, [task for task in self.tasks if task in exits], self.operators)

    @property
    def entry(self) -> tuple[int, ...]:
        return self.tasks[: len(self.tasks) - self.exit_count]

    @property
    def exit(self) -> tuple[int, ...]:
        return self.tasks[len(self.tasks) - self.exit_count :]

    @property
    def placed(self) -> list[tuple[int, int]]:
        """Each task of a two-sided station, with its side."""
        return [(task, slot.side) for task, slot in zip(self.tasks, self.slots, strict=False)]

    @property
    def workplaces(self) -> list[tuple[int, ...]]:
        """The tasks that limits per station count together: all, or those of each side in use."""
        if not self.slots:
            return [self.tasks]
        sides = sorted({slot.side for slot in self.slots})
        return [tuple(task for task, own in self.placed if own == side) for side in sides]


@dataclass(frozen=True)
class Balance:
    """The stations of a line, first to last."""

    stations: tuple[Station, ...]

    @classmethod
    def of(cls, stations: Iterable[Iterable[int]], exits: Container[int] = ()) -> "Balance":
        """A balance with one operator at each station. `exits` are the tasks on exit legs."""
        plain = (Station(tuple(map(int, tasks))) for tasks in stations)
        return cls(tuple(station.with_exit(exits) for station in plain) if exits else tuple(plain))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The order of work: the entry legs from the first station on, then the exit legs back."""
        legs = [s.entry for s in self.stations] + [s.exit for s in reversed(self.stations)]
        return tuple(task for leg in legs for task in leg)

    @cached_property
    def position(self) -> dict[int, int]:
        """Each performed task's place in the order of work."""
        return {task: place for place, task in enumerate(self.order)}

    @cached_property
    def station_of(self) -> dict[int, int]:
        """Each performed task's station, counted from 1."""
        return {
            task: number
            for number, station in enumerate(self.stations, 1)
            for task in station.tasks
        }

    @cached_property
    def exit_tasks(self) -> frozenset[int]:
        return frozenset(task for station in self.stations for task in station.exit)

    @property
    def operators(self) -> int:
        return sum(station.operators for station in self.stations)
