"""Today's line beside the new one, in tables and a chart."""

from collections.abc import Callable, Iterator

from rulelang.constraints import Crew
from rulelang.names import written
from rulelang.problem import Problem
from taktline.views.changes import StationPair
from taktline.views.drawing.paired_bars import PairOfBars, paired_bars
from taktline.views.drawing.svg import Drawing
from taktline.views.drawing.yamazumi import pace
from taktline.views.line_figures import LineFigures, StationFigures, TodaysLine, rounded_output
from taktline.views.mix import highest
from taktline.views.tables import Cell, Table, share
from taktline.views.text import counted, few_named, stations_named

MOVE_HEADINGS = ("Task", "Description", "From today's station", "To new station")


class BeforeAndAfter:
    """What the terminal, the page and the workbook show of a rebalancing."""

    def __init__(self, problem: Problem, line: LineFigures, today: TodaysLine) -> None:
        self._problem, self.line, self.today = problem, line, today
        self._todays = {station.number: station for station in today.stations}
        self._labels = (
            {s.number: s.name or s.label for s in problem.today.crews} if problem.today else {}
        )
        self.origins = dict.fromkeys(today.new_tasks, "new task") | {
            move.task: f"from today's {self.name_today(move.from_station)}" for move in line.moved
        }

    def stations_of(self, pair: StationPair) -> tuple[StationFigures | None, StationFigures | None]:
        new = self.line.stations[pair.new - 1] if pair.new else None
        return self._todays.get(pair.today or 0), new

    def name_today(self, number: int | None) -> str:
        """A station of today, as its file calls it."""
        return self._labels.get(number or 0) or str(number or "")

    def figures(self) -> Table:
        """With the machine types whose number changes."""
        unit = f" ({self.line.unit})" if self.line.unit else ""
        figures: dict[str, Callable[[LineFigures], Cell]] = {
            "Operators": lambda line: line.operators,
            "Stations": lambda line: len(line.stations) or None,
            f"Cycle{unit}": lambda line: line.cycle,
            f"Peak{unit}": lambda line: peak.load if (peak := highest(line)) else None,
            "Pieces an hour": rounded_output,
            "Balance efficiency": lambda line: share(line.efficiency),
        }
        lines = [self.today, self.line] if self.line.stations else [self.today]
        rows = [(name, *map(figure, lines)) for name, figure in figures.items()]
        for kind in sorted({kind for line in lines for kind in line.machines_needed}):
            counts = [line.machines_needed.get(kind, 0) for line in lines]
            rows += [(f"Machines: {kind}", *counts)] * (counts[:1] != counts[1:])
        headings = ("Figure", "Today", "New")[: 1 + len(lines)]
        return Table("Today and new", headings, [row for row in rows if row[1] is not None])

    def stations(self) -> Table:
        """A row for each pair of stations, along the line."""
        rows = []
        for pair in self.line.station_pairs:
            old, new = self.stations_of(pair)
            rows.append(
                (
                    *(self.name_today(pair.today), *_contents(old)),
                    *(str(pair.new or ""), *_contents(new)),
                    self._change(pair),
                )
            )
        headings = ("Today", "Tasks today", "Load today", "New", "Tasks", "Load", "Change")
        return Table("Stations today and new", headings, rows)

    def drawings(self) -> list[Drawing]:
        pairs = []
        for pair in self.line.station_pairs:
            old, new = (pace(station) if station else 0 for station in self.stations_of(pair))
            names = self.name_today(pair.today), str(pair.new or "")
            pairs.append(PairOfBars(names, (old, new), bool(self._change(pair))))
        heading = "Time per operator" + (f" ({self.line.unit})" if self.line.unit else "")
        return paired_bars(pairs, self.line.cycle_limit, heading)

    def moves(self) -> Table:
        carried_on = {pair.new: pair.today for pair in self.line.station_pairs}
        rows = []
        for move in self.line.moved:
            task, origin = self._problem.task_named(move.task), carried_on[move.to_station]
            was = f" (today's {self.name_today(origin)})" if origin else " (opened)"
            rows.append(
                (
                    move.task,
                    self._problem.tasks[task].description if task is not None else "",
                    self.name_today(move.from_station),
                    f"{move.to_station}{was * (self.name_today(origin) != str(move.to_station))}",
                )
            )
        return Table("Moves", MOVE_HEADINGS, rows)

    def remarks(self) -> Iterator[tuple[str, str]]:
        """What the two lines differ in besides the moves."""
        pairs = self.line.station_pairs
        if opened := [str(pair.new) for pair in pairs if pair.change == "opened"]:
            yield "Opened", f"new {stations_named(opened)}"
        if closed := [self.name_today(pair.today) for pair in pairs if pair.change == "closed"]:
            yield "Closed", f"today's {stations_named(closed)}"
        if restaffed := [str(pair.new) for pair in pairs if pair.change == "restaffed"]:
            yield "Restaffed", f"new {stations_named(restaffed)}"
        yield from self.remarks_on_today()

    def remarks_on_today(self) -> Iterator[tuple[str, str]]:
        """What today's figures leave out, and why today's line cannot stay as it is."""
        today, crew = self.today, max(station.operators for station in self.today.stations)
        for heading, tasks, remark in (
            ("New tasks", today.new_tasks, "today's figures leave them out"),
            ("Dropped tasks", today.dropped_tasks, "today's figures leave them out"),
            ("Shared tasks", today.shared_tasks, "each counts wholly at its first station today"),
        ):
            if tasks:
                yield heading, f"{few_named(list(map(written, tasks)))}; {remark}"
        if today.broken:
            yield "Today breaks", few_named([f"`{source.text}`" for source in today.broken])
        if crew > 1 and not self._problem.one(Crew):
            option = f'--rule "operators per station {crew}"'
            yield "Crews", f"today's line has shared stations; to allow them, add {option}"

    def _change(self, pair: StationPair) -> str:
        old, new = self.stations_of(pair)
        if old is None or new is None:
            return pair.change
        staff = f"{old.operators} to {counted(new.operators, 'operator')}"
        gained = " ".join(written(task) for task in new.tasks if task not in old.tasks)
        lost = " ".join(written(task) for task in old.tasks if task not in new.tasks)
        parts = staff * (pair.change == "restaffed"), gained and f"gains {gained}"
        return "; ".join(filter(None, [*parts, lost and f"loses {lost}"]))


def _contents(station: StationFigures | None) -> tuple[Cell, Cell]:
    if station is None:
        return "", None
    crew = f" ({counted(station.operators, 'operator')})" * (station.operators != 1)
    return " ".join(map(written, station.tasks)) + crew, station.load
