"""A balance as its users read it: names for numbers, and times in the file's unit."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import NormalDist
from typing import Any

from rulelang import constraints as kinds
from rulelang.figures import Figures, in_user_terms
from rulelang.objectives import Objective
from rulelang.problem import Problem
from taktline.views.tables import Cell, Table, share


@dataclass(frozen=True, slots=True)
class StationFigures:
    """The tasks and figures of one station."""

    number: int
    operators: int
    tasks: tuple[str, ...]
    """In their order of work."""
    times: tuple[float, ...]
    load: float
    need: float
    """The load, and the margin that `confidence` asks for."""
    idle: float
    """Operators times the line's cycle, less the load."""
    machines: tuple[str, ...]
    lines: tuple[str, ...]
    """The parallel lines that it serves; two make it a shared station."""
    chance: float | None
    """Of finishing within the cycle limit (or the cycle), where tasks have an `sd`."""

    def to_dict(self) -> dict[str, Any]:
        station: dict[str, Any] = {
            "number": self.number,
            "operators": self.operators,
            "load": self.load,
            "tasks": list(self.tasks),
            "times": list(self.times),
            "idle": self.idle,
            "machines": list(self.machines),
        }
        if self.chance is not None:
            station |= {"need": self.need, "chance": self.chance}
        if self.lines:
            station |= {"lines": list(self.lines), "shared": len(self.lines) > 1}
        return station


@dataclass(frozen=True, kw_only=True)
class LineFigures:
    """The figures of a balance. Everything is none or empty where there is no balance."""

    unit: str | None
    cycle_limit: float | None
    operators: int | None = None
    cycle: float | None = None
    efficiency: float | None = None
    efficiency_at_limit: float | None = None
    smoothness: float | None = None
    bottleneck: int | None = None
    """The number of the first station that sets the cycle."""
    stations: tuple[StationFigures, ...] = field(default=(), repr=False)
    skipped: tuple[str, ...] = field(default=(), repr=False)
    unmet_preferences: tuple[str, ...] = field(default=(), repr=False)
    machines: dict[str, int] = field(default_factory=dict, repr=False)
    """For each machine type, the stations that need one."""
    machines_needed: dict[str, int] = field(default_factory=dict, repr=False)
    """For each machine type, the machines to set up: one for each operator of those stations."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "unit": self.unit,
            "operators": self.operators,
            "cycle": self.cycle,
            "cycle_limit": self.cycle_limit,
            "efficiency": self.efficiency,
            "efficiency_at_limit": self.efficiency_at_limit,
            "smoothness": self.smoothness,
            "bottleneck": self.bottleneck,
            "stations": [station.to_dict() for station in self.stations],
            "skipped": list(self.skipped),
            "unmet_preferences": list(self.unmet_preferences),
            "machines": dict(self.machines),
            "machines_needed": dict(self.machines_needed),
        }


def station_table(line: LineFigures) -> Table:
    """A row for each station, with the columns that this line has a use for."""
    stations = line.stations
    has_margin = any(s.need > s.load for s in stations)
    columns: dict[str, list[Cell]] = {
        "Station": [s.number for s in stations],
        "Operators": [s.operators for s in stations],
        "Lines": [" + ".join(s.lines) for s in stations],
        "Shared": [("yes" if s.lines[1:] else "no") if s.lines else "" for s in stations],
        "Load": [s.load for s in stations],
        "With margin": [s.need if has_margin else None for s in stations],
        "Idle": [abs(s.idle) for s in stations],
        "On time": [share(s.chance) for s in stations],
        "Machines": [", ".join(s.machines) for s in stations],
    }
    return Table.of("Stations", columns).without_empty_columns()


def line_figures(problem: Problem, figures: Figures | None) -> LineFigures:
    limit = problem.cycle_limit
    cycle_limit = None if limit is None else float(limit * problem.tick)
    if figures is None or not figures.balance.stations:
        return LineFigures(unit=problem.unit, cycle_limit=cycle_limit)
    balance = figures.balance
    work_each = Fraction(sum(figures.loads), max(1, balance.operators))
    varies = any(task.sd for task in problem.tasks)
    return LineFigures(
        unit=problem.unit,
        cycle_limit=cycle_limit,
        operators=balance.operators,
        cycle=in_user_terms(problem, Objective.CYCLE, figures.cycle),
        efficiency=float(work_each / figures.cycle) if figures.cycle else 1.0,
        efficiency_at_limit=None if limit is None else float(work_each / limit),
        smoothness=in_user_terms(
            problem, Objective.SMOOTHNESS, figures.value(Objective.SMOOTHNESS)
        ),
        bottleneck=figures.paces.index(figures.cycle) + 1,
        stations=tuple(_station(figures, index, varies) for index in range(len(balance.stations))),
        skipped=problem.names(sorted(problem.optional_tasks - balance.position.keys())),
        unmet_preferences=tuple(unmet.source.name for unmet in figures.unmet_preferences),
        machines=dict(sorted(Counter(m for types in figures.machines for m in types).items())),
        machines_needed=dict(sorted(figures.machines_needed.items())),
    )


def _station(figures: Figures, index: int, times_vary: bool) -> StationFigures:
    problem, station, load = figures.problem, figures.balance.stations[index], figures.loads[index]
    lines: tuple[str, ...] = ()
    if parallel := problem.one(kinds.ParallelLines):
        served = sorted({parallel.line_of[task] for task in station.tasks})
        lines = tuple(parallel.lines[line] for line in served)
    chance = None
    if times_vary:
        spare = station.operators * (problem.cycle_limit or figures.cycle) - load
        deviation = figures.deviations[index]
        chance = NormalDist().cdf(spare / deviation) if deviation else float(spare >= 0)
    return StationFigures(
        number=index + 1,
        operators=station.operators,
        tasks=problem.names(station.tasks),
        times=tuple(float(figures.times[task] * problem.tick) for task in station.tasks),
        load=float(load * problem.tick),
        need=float(figures.needs[index] * problem.tick),
        idle=float((station.operators * figures.cycle - load) * problem.tick),
        machines=figures.machines[index],
        lines=lines,
        chance=chance,
    )
