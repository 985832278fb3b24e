"""A balance as it was given, before any order or crew is worked out."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from rulelang import limits
from rulelang.findings import Finding, Location, did_you_mean
from rulelang.problem import Problem
from rulelang.sides import EITHER
from taktline.io.readers.sheets import Sheet
from taktline.io.readers.vocabulary import key_of

# Looking for a close name reads every name, so a balance of another line gets only so many.
_MOST_GUESSES = 30
_IS_EXIT = {"entry": False, "entrance": False, "in": False, "exit": True, "out": True}


class OtherLayout(NamedTuple):
    """The layout that a balance seems to be made for, and what shows it."""

    layout: str
    sign: str
    place: Location


@dataclass
class StatedBalance:
    """The tasks and operators of each station, as a file states them."""

    is_ordered: bool
    """Whether the order inside a station is part of what is judged."""
    tasks: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """By station number. A number that is missing is an empty station."""
    operators: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """By station number: the count that each of its rows states."""
    places: dict[int, list[Location]] = field(default_factory=lambda: defaultdict(list))
    dropped: dict[int, list[tuple[str, Location]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By station number: the names in today's line that are no tasks."""
    names: dict[int, str] = field(default_factory=dict)
    """By station number, where stations have only names."""
    notes: list[str] = field(default_factory=list)
    is_exit: dict[int, bool] = field(default_factory=dict)
    """On a U-line, for each task whose leg is stated: whether that is the exit leg."""
    sides: dict[int, int] = field(default_factory=dict)
    starts: dict[int, Fraction] = field(default_factory=dict)
    """By task, as is `sides`: what is stated for a two-sided line."""
    other_layout: OtherLayout | None = None

    @property
    def is_timed(self) -> bool:
        """Whether every task has its side and its start."""
        tasks = (task for station in self.tasks.values() for task in station)
        return all(t in self.starts and self.sides.get(t, EITHER) != EITHER for t in tasks)

    def placed(self, tasks: Sequence[int]) -> list[tuple[int, int]]:
        """These tasks with their sides; in the order of their starts, if they all have one."""
        if all(task in self.starts for task in tasks):
            tasks = sorted(tasks, key=self.starts.__getitem__)
        return [(task, self.sides.get(task, EITHER)) for task in tasks]

    @property
    def exits(self) -> set[int]:
        return {task for task, is_exit in self.is_exit.items() if is_exit}

    @property
    def stations(self) -> list[list[int]]:
        return [self.tasks.get(n, []) for n in range(1, max(self.tasks, default=0) + 1)]


def rows_of_tasks(problem: Problem, sheet: Sheet) -> dict[int, int]:
    """Where this is the sheet that the tasks were read from: the task of each row."""
    places = [task.source.location for task in problem.tasks]
    files = {place.file for place in places if place.cell and place.sheet == sheet.name}
    same = {file for file in files if os.path.realpath(file) == os.path.realpath(sheet.file)}
    here = [n for n, place in enumerate(places) if place.file in same and place.sheet == sheet.name]
    rows = {places[task].line: task for task in here}
    return rows if len(rows) == len(here) else {}


def unknown_task(problem: Problem, name: str, place: Location, faults: int) -> Finding:
    known = (task.name for task in problem.tasks) if faults < _MOST_GUESSES else ()
    message = f"There is no task `{name}` in {problem.syntax.file}."
    hint = f"{did_you_mean(name, known)}Correct the name, or add the task to the rules."
    return Finding("unknown-task", "error", message, hint, tasks=(name,), locations=(place,))


def leg_is_exit(text: str) -> bool | None:
    """None for a text that names no leg."""
    return _IS_EXIT.get(key_of(text).removesuffix("leg"))


def is_station_number(number: int) -> bool:
    return 1 <= number <= limits.MAX_STATION


def is_crew(number: int) -> bool:
    """No operators can be read, and is then a broken rule."""
    return 0 <= number <= limits.MAX_CREW
