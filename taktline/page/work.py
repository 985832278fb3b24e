"""One piece of work on the page: all that comes back after a restart."""

from dataclasses import dataclass, field
from typing import Any, Literal

from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.schedules import scheduled
from rulelang.sides import EITHER
from taktline.cli.hints import Option
from taktline.views.sides import side_figures
from taktline.views.verdicts import Verdict


@dataclass(frozen=True)
class Line:
    """A balance by the names of its tasks, so that it outlasts changes to the rules."""

    stations: tuple[tuple[tuple[str, ...], int], ...] = ()
    """Each station's tasks and operators."""
    pins: tuple[str, ...] = ()
    proof: tuple[str, Verdict] | None = None
    """Where `solve` made it: the digest of what it was asked, and its verdict."""
    sides: tuple[tuple[str, int], ...] = ()
    """On a two-sided line, each task with its side."""
    exits: tuple[str, ...] = ()
    """On a U-line, the tasks that are on exit legs."""

    def balance(self, problem: Problem) -> Balance:
        """Without the tasks that the problem no longer has."""
        numbered = ((map(problem.task_named, names), crew) for names, crew in self.stations)
        balance = Balance(
            tuple(Station(tuple(t for t in tasks if t is not None), n) for tasks, n in numbered)
        )
        if problem.is_u_line:
            exits = {task for task in map(problem.task_named, self.exits) if task is not None}
            return Balance(tuple(station.with_exit(exits) for station in balance.stations))
        if not problem.two_sided:
            return balance
        sides = {problem.task_named(name): side for name, side in self.sides}
        stations = (station.tasks for station in balance.stations)
        return scheduled(problem, ([(t, sides.get(t, EITHER)) for t in s] for s in stations))

    def changed_to(self, problem: Problem, balance: Balance) -> "Line":
        stations = tuple((problem.names(s.tasks), s.operators) for s in balance.stations)
        pins = tuple(pin for pin in self.pins if problem.task_named(pin) in balance.position)
        exits = problem.names(task for station in balance.stations for task in station.exit)
        placed = (each for station in balance.stations for each in station.placed)
        sides = tuple((problem.tasks[task].name, side) for task, side in placed)
        is_same = (stations, sides, exits) == (self.stations, self.sides, self.exits)
        return self if is_same else Line(stations, pins, sides=sides, exits=exits)

    def document(self, problem: Problem | None) -> dict[str, Any]:
        """As `verify` reads it."""
        if problem and problem.two_sided:
            figures = Figures(problem, self.balance(problem))
            both = (side_figures(figures, index) for index in range(len(self.stations)))
            return {"format": 1, "stations": [{s.name: s.to_list() for s in two} for two in both]}
        line = Line().changed_to(problem, self.balance(problem)) if problem else self
        stations = [{"tasks": list(tasks), "operators": crew} for tasks, crew in line.stations]
        if line.exits or (problem and problem.is_u_line):
            for station, (tasks, _) in zip(stations, line.stations, strict=True):
                station["entry"] = [task for task in tasks if task not in line.exits]
                station["exit"] = [task for task in tasks if task in line.exits]
        return {"format": 1, "stations": stations}


@dataclass
class Morning:
    """What `allocate` is told beside the rules."""

    skills: str | None = None
    today: str | None = None
    grades: str = ""
    aim: str = "moves, takt"
    absent: list[str] = field(default_factory=list)


@dataclass
class Workers:
    """What `merge` is told."""

    tables: list[str] = field(default_factory=list)
    keep: str = "all"
    same: list[str] = field(default_factory=list)
    options: list[Option] = field(default_factory=list)
    answers: list[tuple[str, str, bool]] = field(default_factory=list)


@dataclass
class Work:
    """A rule file being written, the line on the board, and what goes with them."""

    format: Literal[1] = 1
    file: str = ""
    """The rule file's name. Where a table was opened, it is a new file that includes the table."""
    text: str = ""
    folder: str | None = None
    """That of the opened file. Work that began with an upload has none."""
    on_disk: dict[str, str] = field(default_factory=dict)
    """The digest of each file of that folder when it was last read or written."""
    uploads: list[str] = field(default_factory=list)
    files_changed: int = 0
    """How often a file was uploaded or read again."""
    options: list[Option] = field(default_factory=list)
    """How to read the tables."""
    time_limit: float = 10
    gap: float = 0
    line: Line = Line()
    scenarios: dict[str, Line] = field(default_factory=dict)
    morning: Morning = field(default_factory=Morning)
    workers: Workers = field(default_factory=Workers)
    view: str = "start"
