"""How a balance differs from today's line: the tasks that move, and the stations that pair up."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import Any, Literal

from rulelang.figures import Figures
from rulelang.text.syntax import TodayStation

Change = Literal["opened", "closed", "restaffed", "kept"]


@dataclass(frozen=True, slots=True)
class Move:
    """A task that leaves its station of today. Each line has its own station numbers."""

    task: str
    from_station: int
    to_station: int

    def to_dict(self) -> dict[str, Any]:
        return {"task": self.task, "from": self.from_station, "to": self.to_station}


@dataclass(frozen=True, slots=True)
class StationPair:
    """A station of today, and the new station that carries it on. Either may be missing."""

    today: int | None
    new: int | None
    change: Change


def moved_tasks(figures: Figures) -> tuple[Move, ...]:
    problem, todays = figures.problem, _todays_stations(figures)
    return tuple(
        Move(problem.tasks[task].name, todays[problem.tasks[task].today - 1].number, station)
        for task in figures.moved
        for station in [figures.balance.station_of[task]]
    )


def paired_stations(figures: Figures) -> Iterator[StationPair]:
    """Along the line. Stations that keep no task still pair up where they stand in one place."""
    todays, stations = _todays_stations(figures), figures.balance.stations
    if not todays:
        return
    ends = (len(stations) + 1, len(todays) + 1)
    for (new, old), (next_new, next_old) in pairwise(
        [(0, 0), *figures.station_pairs.items(), ends]
    ):
        news, olds = range(max(1, new), next_new), todays[max(0, old - 1) : next_old - 1]
        for number, today in zip_longest(news, olds):
            change: Change
            if today is None:
                change = "opened"
            elif number is None:
                change = "closed"
            else:
                change = (
                    "kept" if today.operators == stations[number - 1].operators else "restaffed"
                )
            yield StationPair(today.number if today else None, number, change)


def _todays_stations(figures: Figures) -> tuple[TodayStation, ...]:
    return figures.problem.today.crews if figures.problem.today else ()
