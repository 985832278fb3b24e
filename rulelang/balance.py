"""A balance: the performed tasks in one order of work, cut into stations."""

from collections.abc import Iterable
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
    def of(cls, stations: Iterable[Iterable[int]]) -> "Balance":
        """A balance with one operator at each station."""
        return cls(tuple(Station(tuple(map(int, tasks))) for tasks in stations))

    @cached_property
    def order(self) -> tuple[int, ...]:
        return tuple(task for station in self.stations for task in station.tasks)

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

    @property
    def operators(self) -> int:
        return sum(station.operators for station in self.stations)
