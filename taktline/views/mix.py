"""A mixed line's models across its stations: in a table, in a sentence, and at their highest."""

from collections.abc import Iterator
from typing import NamedTuple

from taktline.views.line_figures import LineFigures, StationFigures
from taktline.views.sides import SideFigures
from taktline.views.tables import Cell, Table
from taktline.views.text import stations_named

MOST_COLUMNS = 6
"""With more models, a screen or a chart has no room for a figure of each."""


class Workplace(NamedTuple):
    """A station, or on a two-sided line a side that is in use."""

    name: str
    operators: int
    work: StationFigures | SideFigures


class Highest(NamedTuple):
    """The highest load per operator that any model has anywhere."""

    load: float
    model: str
    station: str


def workplaces(line: LineFigures) -> Iterator[Workplace]:
    for station in line.stations:
        if not station.sides:
            yield Workplace(str(station.number), max(1, station.operators), station)
        for side in (side for side in station.sides if side.tasks):
            yield Workplace(f"{station.number} {side.name}", 1, side)


def highest(line: LineFigures) -> Highest | None:
    loads = (
        Highest(load / place.operators, model, place.name)
        for place in workplaces(line)
        for model, load in place.work.model_loads.items()
    )
    return max(loads, key=lambda each: each.load, default=None)


def over_heading(line: LineFigures) -> str:
    return "Over the cycle" + " limit" * bool(line.cycle_limit)


def over_the_cycle(line: LineFigures) -> str:
    """`wagon at stations 2 and 5; van at station 3`, or nothing."""
    where: dict[str, list[str]] = {model: [] for model in line.models}
    for place in workplaces(line):
        for model in place.work.models_over_cycle:
            where[model].append(place.name)
    if sum(map(bool, where.values())) > MOST_COLUMNS:
        where = {"some model": [p.name for p in workplaces(line) if p.work.models_over_cycle]}
    return "; ".join(f"{model} at {stations_named(at)}" for model, at in where.items() if at)


def model_table(line: LineFigures, is_narrow: bool = False) -> Table:
    """A row for each workplace. In a narrow table, many models give way to the highest."""
    places = list(workplaces(line))
    works, has_crews = [place.work for place in places], any(p.operators > 1 for p in places)
    columns: dict[str, list[Cell]] = {
        "Station": [int(p.name) if p.name.isdecimal() else p.name for p in places],
        "Operators": [place.operators if has_crews else None for place in places],
        "Mean load": [work.load for work in works],
    }
    remarks: dict[str, list[Cell]] = {
        over_heading(line): [", ".join(work.models_over_cycle) for work in works],
        "Over the peak": [", ".join(work.models_over_peak) for work in works],
    }
    loads: dict[str, list[Cell]] = {
        f"Load {model}" if model in columns | remarks else model: [
            work.model_loads[model] for work in works
        ]
        for model in line.models
    }
    if is_narrow and len(loads) > MOST_COLUMNS:
        loads = {"Highest": [max(work.model_loads.values()) for work in works]}
    return Table.of("Models", columns | loads | remarks).without_empty_columns()
