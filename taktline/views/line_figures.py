"""A balance as its users read it: names for numbers, and times in the file's unit."""

from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from statistics import NormalDist
from typing import Any

from rulelang import constraints as kinds
from rulelang.balance import Balance, Station
from rulelang.figures import Figures, Value, in_user_terms
from rulelang.findings import Source
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.schedules import todays_schedule
from rulelang.text.syntax import TodayStation
from rulelang.units import SECONDS
from rulelang.verifier import violations
from taktline.views.changes import Move, StationPair, moved_tasks, paired_stations
from taktline.views.model_loads import ModelLoads, model_loads
from taktline.views.sides import SideFigures, side_figures
from taktline.views.tables import Cell, Table, share


@dataclass(frozen=True, slots=True)
class StationFigures(ModelLoads):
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
    entry: tuple[str, ...] | None = None
    exit: tuple[str, ...] | None = None
    """The two legs of a U-line's station. `tasks` is the one and then the other."""
    sides: tuple[SideFigures, ...] = field(default=(), kw_only=True, repr=False)
    """On a two-sided line, the left and the right."""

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
        if self.entry is not None and self.exit is not None:
            station |= {"entry": list(self.entry), "exit": list(self.exit)}
        if self.lines:
            station |= {"lines": list(self.lines), "shared": len(self.lines) > 1}
        if self.model_loads:
            station["model_loads"] = dict(self.model_loads)
            station["models_over_cycle"] = list(self.models_over_cycle)
        return station | {side.name: side.to_list() for side in self.sides}


@dataclass(frozen=True, kw_only=True)
class LineFigures:
    """The figures of a balance. Everything is none or empty where there is no balance."""

    unit: str | None
    cycle_limit: float | None
    operators: int | None = None
    cycle: float | None = None
    takt: float | None = None
    """The time between two pieces: the cycle over the planned efficiency."""
    output_per_hour: float | None = None
    """None where the unit is not known."""
    planned_efficiency: float | None = None
    efficiency: float | None = None
    """That of the balance."""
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
    models: dict[str, float] = field(default_factory=dict, repr=False)
    """Each model's share of the mix."""
    peak_limit: float | None = field(default=None, repr=False)
    today: "TodaysLine | None" = field(default=None, repr=False)
    moves: int | None = None
    moved: tuple[Move, ...] = field(default=(), repr=False)
    station_pairs: tuple[StationPair, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        figures: dict[str, Any] = {
            "unit": self.unit,
            "operators": self.operators,
            "cycle": self.cycle,
            "cycle_limit": self.cycle_limit,
            "takt": self.takt,
            "output_per_hour": self.output_per_hour,
            "planned_efficiency": self.planned_efficiency,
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
        if self.models:
            figures |= {"models": dict(self.models), "peak_limit": self.peak_limit}
        if self.today is None:
            return figures
        return figures | {
            "moves": self.moves,
            "moved": [move.to_dict() for move in self.moved],
            "station_pairs": [asdict(pair) for pair in self.station_pairs],
            "today": self.today.to_dict(),
        }


@dataclass(frozen=True, kw_only=True)
class TodaysLine(LineFigures):
    """The present line, with the times that its tasks have now."""

    new_tasks: tuple[str, ...]
    dropped_tasks: tuple[str, ...]
    shared_tasks: tuple[str, ...]
    """Those of several stations. Each counts wholly at its first."""
    broken: tuple[Source, ...]
    """The rules that it breaks, but for those that name a new task."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "new_tasks": list(self.new_tasks),
            "dropped_tasks": list(self.dropped_tasks),
            "shared_tasks": list(self.shared_tasks),
            "broken_rules": [source.name for source in self.broken],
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
        "Latest end": [max((side.end for side in s.sides), default=None) for s in stations],
        "With margin": [s.need if has_margin else None for s in stations],
        "Idle": [abs(s.idle) for s in stations],
        "On time": [share(s.chance) for s in stations],
        "Machines": [", ".join(s.machines) for s in stations],
    }
    return Table.of("Stations", columns).without_empty_columns()


def rounded_output(line: LineFigures) -> float | None:
    """The pieces an hour, for a table."""
    return line.output_per_hour and round(
        line.output_per_hour, 1 if line.output_per_hour >= 10 else 3
    )


def pace_of(problem: Problem, cycle: Value) -> tuple[float, float | None]:
    """The takt of a cycle in ticks, and its pieces an hour."""
    takt = cycle * problem.tick / (problem.efficiency or 1)
    return float(takt), per_hour(problem, takt)


def per_hour(problem: Problem, takt: Fraction | float | None) -> float | None:
    """The pieces an hour at a takt in the problem's unit. None where the times have no unit."""
    return float(SECONDS["h"] / (takt * SECONDS[problem.unit])) if problem.unit and takt else None


def line_figures(problem: Problem, figures: Figures | None) -> LineFigures:
    line = _own_figures(problem, figures)
    if problem.today is None:
        return line
    line = replace(line, today=_todays_line(problem, problem.today.crews))
    if figures is None or not line.stations:
        return line
    moved, pairs = moved_tasks(figures), tuple(paired_stations(figures))
    return replace(line, moves=len(moved), moved=moved, station_pairs=pairs)


def _todays_line(problem: Problem, crews: tuple[TodayStation, ...]) -> TodaysLine:
    typed = Counter(name for crew in crews for name in dict.fromkeys(crew.tasks))
    stations = []
    for place, crew in enumerate(crews, 1):
        known = (task for task in map(problem.task_named, crew.tasks) if task is not None)
        own = dict.fromkeys(task for task in known if problem.tasks[task].today == place)
        stations.append(Station(tuple(own), crew.operators).with_exit(problem.todays_exits))
    balance = todays_schedule(problem) if problem.two_sided else Balance(tuple(stations))
    figures = Figures(problem, balance)
    line = _own_figures(problem, figures)
    new = set(range(len(problem.tasks))) - problem.optional_tasks - figures.times.keys()
    rules = (breach.constraint for breach in violations(figures) if breach.constraint)
    line = replace(
        line,
        bottleneck=crews[(line.bottleneck or 1) - 1].number,
        stations=tuple(replace(s, number=crews[s.number - 1].number) for s in line.stations),
    )
    return TodaysLine(
        **vars(line),
        new_tasks=problem.names(sorted(new)),
        dropped_tasks=tuple(name for name in typed if problem.task_named(name) is None),
        shared_tasks=tuple(name for name, count in typed.items() if count > 1),
        broken=tuple({r.source: None for r in rules if new.isdisjoint(r.named_tasks())}),
    )


def _own_figures(problem: Problem, figures: Figures | None) -> LineFigures:
    limit = problem.cycle_limit
    stated = LineFigures(
        unit=problem.unit,
        cycle_limit=None if limit is None else float(limit * problem.tick),
        planned_efficiency=None if problem.efficiency is None else float(problem.efficiency),
        models={model.name: float(model.share) for model in problem.models},
        peak_limit=float(problem.peak_limit * problem.tick) if problem.peak_limit else None,
    )
    if figures is None or not figures.balance.stations:
        return stated
    takt, output = pace_of(problem, figures.cycle)
    balance = figures.balance
    work_each = Fraction(sum(figures.loads), max(1, balance.operators))
    varies = any(task.sd for task in problem.tasks) and not problem.two_sided
    return replace(
        stated,
        operators=balance.operators,
        cycle=in_user_terms(problem, Objective.CYCLE, figures.cycle),
        takt=takt,
        output_per_hour=output,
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
    sides, models = (
        side_figures(figures, index),
        model_loads(figures, station.tasks, station.operators),
    )
    if sides:
        over = {model for side in sides for model in side.models_over_cycle}
        models["models_over_cycle"] = tuple(m for m in models["model_loads"] if m in over)
    return StationFigures(
        number=index + 1,
        operators=station.operators,
        tasks=problem.names(station.tasks),
        times=tuple(float(figures.times[task] * problem.tick) for task in station.tasks),
        load=float(load * problem.tick),
        need=float((load if problem.two_sided else figures.needs[index]) * problem.tick),
        idle=float((station.operators * figures.cycle - load) * problem.tick),
        machines=figures.machines[index],
        lines=lines,
        chance=chance,
        sides=sides,
        entry=problem.names(station.entry) if problem.is_u_line else None,
        exit=problem.names(station.exit) if problem.is_u_line else None,
        **models,
    )
