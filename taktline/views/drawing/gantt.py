"""The Gantt chart of a two-sided line: for each station, what its two operators do and when."""

from collections.abc import Iterator

from markupsafe import Markup

from rulelang.problem import Problem
from rulelang.units import shown
from taktline.views.drawing import svg
from taktline.views.drawing.axes import Scale, tick_text
from taktline.views.drawing.model_bars import chart_range, model_bars, model_legend
from taktline.views.drawing.palette import Palette, swatch
from taktline.views.drawing.svg import SMALL, TEXT, Drawing, box, label, tag
from taktline.views.line_figures import LineFigures, StationFigures
from taktline.views.marks import Marks
from taktline.views.sides import SideFigures, TimedTask
from taktline.views.text import fitted, timed, width_of

_LEFT, _RIGHT, _TOP = 112, svg.WIDTH - 74, 40
_ROW, _GAP, _MODEL_BAR = 34, 12, 6
_STATIONS_A_PANEL = 6
_WAIT_LOOK = {"fill": "#fdf0d5", "stroke": svg.AMBER, "stroke_dasharray": "3 2"}
_BROKEN_LOOK = {"stroke": svg.RED, "stroke_width": 2}


class Gantt:
    """The chart of a two-sided balance, in panels of one scale."""

    def __init__(
        self, problem: Problem, line: LineFigures, marks: Marks, overloaded: frozenset[int]
    ) -> None:
        self._problem, self._line = problem, line
        self._marks, self._overloaded = marks, overloaded
        self._palette = Palette(problem)
        self._x = Scale(0, chart_range(line)[0], _LEFT, _RIGHT)
        self._for_models = min(_ROW, _MODEL_BAR * len(line.models))
        self._step = _ROW + self._for_models + 3 * bool(line.models)

    def panels(self) -> list[Drawing]:
        stations = self._line.stations
        starts = range(0, len(stations), _STATIONS_A_PANEL)
        return [self._panel(stations[start : start + _STATIONS_A_PANEL]) for start in starts]

    def overview(self) -> None:
        """The panels are low enough to need none."""

    def legend(self) -> Drawing:
        entries = self._palette.legend() + model_legend(self._line)
        work = [each for s in self._line.stations for side in s.sides for each in side.tasks]
        if any(each.wait for each in work):
            entries.append((swatch(**_WAIT_LOOK), "Waiting"))
        if any(self._is_broken(each) for each in work):
            entries.append((swatch(fill="#fff", **_BROKEN_LOOK), "! In a broken rule"))
        return svg.legend(entries)

    def _panel(self, stations: tuple[StationFigures, ...]) -> Drawing:
        bottom = _TOP + len(stations) * (2 * self._step + _GAP) - _GAP
        unit = f" ({self._line.unit})" if self._line.unit else ""
        parts = [
            label(f"Time{unit}", 0, _TOP - 12, fill=svg.MUTED),
            label("Load", svg.WIDTH - 4, _TOP - 12, "end", fill=svg.MUTED),
        ]
        for tick in self._x.ticks(60):
            parts.append(_upright(self._x(tick), _TOP - 4, bottom, stroke=svg.GRID))
            look = {"fill": svg.MUTED, "font_size": SMALL}
            parts.append(label(tick_text(tick), self._x(tick), _TOP - 12, "middle", **look))
        for row, station in enumerate(stations):
            state = "bar overloaded" if station.number in self._overloaded else "bar"
            drawn = self._station(station, _TOP + row * (2 * self._step + _GAP))
            parts.append(tag("g", *drawn, class_=state, data_station=station.number))
        return Drawing([*parts, *self._cycle_lines(bottom)], bottom + 26)

    def _cycle_lines(self, bottom: float) -> Iterator[Markup]:
        """One name stands above the chart and the other below, so that they never meet."""
        limit, cycle = self._line.cycle_limit, self._line.cycle or 0
        lines = [] if limit is None else [("Limit", limit, svg.RED, "none", 10.0)]
        if cycle != limit:
            lines.append(("Cycle", cycle, svg.BLUE, "6 4", bottom + 14))
        for name, time, colour, dashes, y in lines:
            look = {"stroke": colour, "stroke_width": 1.6, "stroke_dasharray": dashes}
            yield _upright(self._x(time), _TOP - 4, bottom + 4, class_=name.lower(), **look)
            yield label(f"{name} {shown(time)}", self._x(time), y, "middle", fill=colour)

    def _station(self, station: StationFigures, top: float) -> Iterator[Markup]:
        colour = svg.RED if station.number in self._overloaded else None
        look = {"font_weight": "bold", "fill": colour, "data_goto": station.number}
        yield label(f"Station {station.number}", 0, top + self._step, **look)
        for row, side in enumerate(station.sides):
            yield from self._side(side, top + row * self._step)

    def _side(self, side: SideFigures, top: float) -> Iterator[Markup]:
        middle = top + _ROW / 2
        yield box(_LEFT, top + 1, _RIGHT - _LEFT, _ROW - 2, fill=svg.BAND, fill_opacity=0.6)
        yield label(side.name, _LEFT - 6, middle, "end", fill=svg.MUTED, font_size=SMALL)
        if not side.tasks:
            yield label("no operator", _LEFT + 8, middle, fill=svg.MUTED, font_style="italic")
            return
        yield label(fitted(shown(side.load), 64, TEXT), svg.WIDTH - 4, middle, "end")
        if loads := side.model_loads.values():
            lengths = [self._x(load) - _LEFT for load in loads]
            bars = model_bars(self._line, side, lengths, self._for_models / len(loads))
            yield tag("g", *bars, transform=f"translate({_LEFT} {top + _ROW:.1f}) rotate(90)")
        for each in side.tasks:
            if each.wait:
                left, right = self._x(each.start - each.wait), self._x(each.start)
                parts = [
                    tag("title", f"Waits {timed(each.wait, self._line.unit)}"),
                    box(left, top + 8, right - left, _ROW - 16, **_WAIT_LOOK),
                ]
                if width_of(text := f"wait {shown(each.wait)}", SMALL) < right - left - 4:
                    look = {"fill": svg.AMBER, "font_size": SMALL}
                    parts.append(label(text, (left + right) / 2, middle, "middle", **look))
                yield tag("g", *parts, class_="wait")
            yield self._block(each, top + 1)

    def _block(self, work: TimedTask, top: float) -> Markup:
        task, broken = self._problem.task_named(work.task) or 0, self._is_broken(work)
        left, right = self._x(work.start), self._x(work.start + work.time)
        span = f"{shown(work.start)} to {timed(work.start + work.time, self._line.unit)}"
        hint = filter(None, (work.task, self._problem.tasks[task].description, span))
        edge = _BROKEN_LOOK if broken else {"stroke": svg.MUTED, "stroke_width": 0.6}
        parts = [
            tag("title", " · ".join(hint)),
            box(left, top, max(1, right - left), _ROW - 2, fill=self._palette.fill(task), **edge),
        ]
        name, room, x = "! " * broken + work.task, right - left - 3, (left + right) / 2
        if room >= 40 or width_of(name, SMALL) <= room:
            look = {"font_weight": "bold", "font_size": SMALL}
            parts.append(label(fitted(name, room, SMALL), x, top + 9, "middle", **look))
            if width_of(shown(work.time), SMALL) <= room:
                parts.append(label(shown(work.time), x, top + 23, "middle", font_size=SMALL))
        if room >= 60:
            parts.append(self._palette.shape(task, left + 8, top + 23))
        return tag("g", *parts, class_="block broken" if broken else "block", data_task=task)

    def _is_broken(self, work: TimedTask) -> bool:
        return self._marks.of_task(self._problem.task_named(work.task) or 0) == "error"


def _upright(x: float, top: float, bottom: float, **look: object) -> Markup:
    return tag("line", x1=x, x2=x, y1=top, y2=bottom, **look)
