"""A balance as it was given, before any order or crew is worked out."""

from collections import defaultdict
from dataclasses import dataclass, field

from rulelang import limits
from rulelang.findings import Finding, Location, did_you_mean
from rulelang.problem import Problem

# Looking for a close name reads every name, so a balance of another line gets only so many.
_MOST_GUESSES = 30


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
    notes: list[str] = field(default_factory=list)

    @property
    def stations(self) -> list[list[int]]:
        return [self.tasks.get(n, []) for n in range(1, max(self.tasks, default=0) + 1)]


def unknown_task(problem: Problem, name: str, place: Location, faults: int) -> Finding:
    known = (task.name for task in problem.tasks) if faults < _MOST_GUESSES else ()
    message = f"There is no task `{name}` in {problem.syntax.file}."
    hint = f"{did_you_mean(name, known)}Correct the name, or add the task to the rules."
    return Finding("unknown-task", "error", message, hint, tasks=(name,), locations=(place,))


def is_station_number(number: int) -> bool:
    return 1 <= number <= limits.MAX_STATION


def is_crew(number: int) -> bool:
    """No operators can be read, and is then a broken rule."""
    return 0 <= number <= limits.MAX_CREW
