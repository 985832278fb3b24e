"""A balance: the performed tasks in one order of work, cut into stations."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Station:
    """Tasks in their order of work, and the operators who share them."""

    tasks: tuple[int, ...]
    operators: int = 1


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
