"""The Yamazumi chart: each station's tasks stacked in their order of work, against the cycle."""

from collections.abc import Iterator
from math import ceil

from markupsafe import Markup

from rulelang.balance import Balance
from rulelang.problem import Problem
from rulelang.units import shown
from taktline.views.drawing import svg
from taktline.views.drawing.axes import Scale, grid
from taktline.views.drawing.model_bars import (
    chart_range,
    model_bars,
    model_colours,
    model_legend,
    tone,
)
from taktline.views.drawing.palette import Palette, swatch
from taktline.views.drawing.svg import LINE_HEIGHT, SMALL, TEXT, Drawing, box, label, level, tag
from taktline.views.line_figures import LineFigures, StationFigures, station_table
from taktline.views.marks import Marks
from taktline.views.mix import MOST_COLUMNS
from taktline.views.tables import cell_text
from taktline.views.text import fitted, timed, width_of, wrapped

_LEFT, _RIGHT, _TOP = 70, svg.WIDTH - 74, 34
_GAP = 8
_NARROWEST, _WIDEST = 54, 280
_MOST_SLOTS = 3
_ROW = 18
_MODEL_BAR, _ROOM_FOR_MODELS = 7, 70
_MARGIN_LOOK = {"fill": "#fff", "stroke": svg.MUTED, "stroke_dasharray": "3 2", "stroke_width": 1}
_BLOCK_LOOK = {"stroke": svg.MUTED, "stroke_width": 0.6}
_BROKEN_LOOK = {"stroke": svg.RED, "stroke_width": 2}


def pace(station: StationFigures) -> float:
    """The need per operator, which is what the cycle limits."""
    return station.need / max(1, station.operators)


class Yamazumi:
    """The chart of a balance, in panels of one scale. A crew's bar is wider and so much lower."""

    def __init__(
        self,
        problem: Problem,
        line: LineFigures,
        balance: Balance,
        marks: Marks,
        overloaded: frozenset[int],
    ) -> None:
        self._problem, self._line, self._balance = problem, line, balance
        self._marks, self._overloaded = marks, overloaded
        self._palette = Palette(problem)
        self._indent = 12 if self._palette.has_shapes else 0
        self._highest, self._peak = chart_range(line)
        self._under = self._rows_under_the_bars()
        self._listed_models = [*line.models] * (len(line.models) <= MOST_COLUMNS)
        self._panels, self._slot = self._cut_into_panels()
        busiest = max(len(station.tasks) for station in line.stations)
        height = min(520, max(300 if len(self._panels) < 3 else 220, 24 * busiest))
        self._y = Scale(0, self._highest, _TOP + height, _TOP)

    def panels(self) -> list[Drawing]:
        return [self._panel(stations) for stations in self._panels]

    def overview(self) -> Drawing | None:
        """The whole of a long line at a glance; each bar leads to its work sheet."""
        if len(self._panels) < 3:
            return None
        stations = self._line.stations
        x = Scale(0.5, len(stations) + 0.5, _LEFT, _RIGHT, whole=True)
        y = Scale(0, self._highest, 124, _TOP)
        step = (_RIGHT - _LEFT) / len(stations)
        bars = []
        for station in stations:
            top, over = y(pace(station)), station.number in self._overloaded
            left, fill = x(station.number) - 0.4 * step, svg.RED if over else "#7fa9d6"
            bar = box(left, top, 0.8 * step, y(0) - top, fill=fill)
            hint = tag("title", f"Station {station.number}: {shown(station.load)}")
            if station.model_loads:
                most = y(max(station.model_loads.values()) / max(1, station.operators))
                colour = svg.AMBER if station.models_over_cycle else svg.INK
                bar += level(left, left + 0.8 * step, most, stroke=colour, stroke_width=2)
            bars.append(tag("g", hint, bar, data_goto=station.number))
        parts = self._framed(
            bars,
            y,
            "All stations" + ", each with a mark at its highest model" * bool(self._line.models),
        )
        parts += [label(shown(n), x(n), 136, "middle", font_size=SMALL) for n in x.ticks(50)]
        return Drawing(parts, 150)

    def legend(self) -> Drawing:
        entries = self._palette.legend() + model_legend(self._line)
        if any(station.need > station.load for station in self._line.stations):
            entries.append((swatch(**_MARGIN_LOOK), "Margin for the confidence level"))
        if any(self._marks.of_task(task) == "error" for task in self._balance.order):
            entries.append((swatch(fill="#fff", **_BROKEN_LOOK), "! In a broken rule"))
        if self._overloaded:
            entries.append((box(12, -7, 4, 14, fill=svg.RED), "▲ Over the limit, per operator"))
        return svg.legend(entries)

    def _rows_under_the_bars(self) -> dict[str, list[str]]:
        names = ["Station", "Lines", "Shared", "Load", "On time"]
        names += ["Operators"] * any(s.operators != 1 for s in self._line.stations)
        columns = station_table(self._line).columns.items()
        rows = {name: [*map(cell_text, cells)] for name, cells in columns if name in names}
        return {
            "Mean" if name == "Load" and self._line.models else name: rows[name] for name in rows
        }

    def _cut_into_panels(self) -> tuple[list[list[StationFigures]], float]:
        """The stations of each panel, and the width that one operator gets."""
        stations = self._line.stations
        names = max((width_of(t, TEXT) for s in stations for t in s.tasks), default=0)
        figures = max(width_of(text, TEXT) for row in self._under.values() for text in row)
        needed = max(_NARROWEST, min(160, max(names + self._indent + 18, figures) + _GAP))
        needed += min(_ROOM_FOR_MODELS, _MODEL_BAR * len(self._line.models))
        slots = sum(map(_slots, stations))
        most = int((_RIGHT - _LEFT) // needed)
        each = max(min(_MOST_SLOTS, slots), ceil(slots / ceil(slots / most)))
        panels: list[list[StationFigures]] = []
        free = 0
        for station in stations:
            if _slots(station) > free:
                panels.append([])
                free = each
            panels[-1].append(station)
            free -= _slots(station)
        return panels, min(_WIDEST, (_RIGHT - _LEFT) / each)

    def _panel(self, stations: list[StationFigures]) -> Drawing:
        unit = self._line.unit
        heading = "Time per operator" if "Operators" in self._under else "Time"
        heading += f" ({unit})" if unit else ""
        parts = []
        for row, name in enumerate(self._under):
            parts.append(label(name, _LEFT - 8, self._row(row), "end", fill=svg.MUTED))
        for row, model in enumerate(self._listed_models, len(self._under)):
            look = {"fill": model_colours(self._line)[model], "font_weight": "bold"}
            parts.append(
                label(
                    fitted(model, _LEFT - 8, TEXT, True), _LEFT - 8, self._row(row), "end", **look
                )
            )
        left = float(_LEFT)
        for station in stations:
            width = self._slot * _slots(station)
            inset = max(_GAP / 2, self._slot * 0.07)
            room = width - 2 * inset
            beside = min(0.45 * room, 2 * _MODEL_BAR * len(self._line.models))
            bar = [*self._bar(station, left + inset, room - beside)]
            bar += self._models(station, left + width - inset - beside, beside)
            figures = self._figures(station, left + width / 2, width - 4)
            state = "bar overloaded" if station.number in self._overloaded else "bar"
            parts.append(tag("g", *bar, *figures, class_=state, data_station=station.number))
            left += width
        rows = len(self._under) + len(self._listed_models)
        return Drawing(self._framed(parts, self._y, heading), self._row(rows))

    def _models(self, station: StationFigures, left: float, width: float) -> Iterator[Markup]:
        if loads := station.model_loads.values():
            lengths = [self._y(0) - self._y(load / max(1, station.operators)) for load in loads]
            bars = model_bars(self._line, station, lengths, (width - 4) / len(loads))
            yield tag("g", *bars, transform=f"translate({left + 4:.1f} {self._y(0):.1f})")

    def _row(self, row: int) -> float:
        return self._y(0) + 14 + _ROW * row

    def _framed(self, bars: list[Markup], y: Scale, heading: str) -> list[Markup]:
        """Where bars rise above the limit, its line goes behind them so as to cross no name."""
        lines = self._cycle_lines(y)
        return [
            label(heading, 0, 10, fill=svg.MUTED),
            *grid(y, _LEFT, _RIGHT),
            *(lines + bars if self._overloaded else bars + lines),
            level(_LEFT, _RIGHT, y(0), stroke=svg.INK),
        ]

    def _cycle_lines(self, y: Scale) -> list[Markup]:
        parts = []
        limit, cycle = self._line.cycle_limit, self._line.cycle or 0
        lines = [] if limit is None else [("Limit", limit, svg.RED, "none")]
        if limit is None or cycle < limit:
            lines.append(("Cycle", cycle, svg.BLUE, "6 4"))
        if self._peak:
            lines.append(("Peak", self._peak, svg.AMBER, "2 3"))
        free = 0.0
        for name, time, colour, dashes in sorted(lines, key=lambda line: -line[1]):
            look = {"stroke": colour, "stroke_width": 1.6, "stroke_dasharray": dashes}
            parts.append(level(_LEFT, _RIGHT + 4, y(time), class_=name.lower(), **look))
            at = max(free, y(time) - 7)
            figure = fitted(shown(time), svg.WIDTH - _RIGHT - 8, TEXT)
            parts.append(label(name, _RIGHT + 8, at, fill=colour))
            parts.append(label(figure, _RIGHT + 8, at + 14, fill=colour, font_weight="bold"))
            free = at + 30
        return parts

    def _bar(self, station: StationFigures, left: float, width: float) -> Iterator[Markup]:
        crew, done = max(1, station.operators), 0.0
        tasks = self._balance.stations[station.number - 1].tasks
        for task, time in zip(tasks, station.times, strict=True):
            bottom, done = self._y(done / crew), done + time
            top = self._y(done / crew)
            yield self._block(task, time, left, top, width, bottom - top)
        top, middle = self._y(pace(station)), left + width / 2
        if station.need > station.load:
            height = self._y(station.load / crew) - top
            yield box(left, top, width, height, class_="margin", **_MARGIN_LOOK)
            if height >= LINE_HEIGHT:
                margin = fitted(f"+{station.need - station.load:.3g}", width, SMALL)
                yield label(margin, middle, top + height / 2, "middle", font_size=SMALL)
        if station.number in self._overloaded and (limit := self._line.cycle_limit):
            excess = fitted(f"▲{pace(station) - limit:.4g}", width + _GAP, SMALL)
            yield box(left + width, top, 3.5, max(2, self._y(limit) - top), fill=svg.RED)
            look = {"fill": svg.RED, "font_weight": "bold", "font_size": SMALL}
            yield label(excess, middle, top - 9, "middle", **look)
        if not tasks:
            yield label("empty", middle, top - 10, "middle", fill=svg.MUTED, font_style="italic")

    def _block(
        self, task: int, time: float, left: float, top: float, width: float, height: float
    ) -> Markup:
        declared = self._problem.tasks[task]
        broken = self._marks.of_task(task) == "error"
        hint = [declared.name, declared.description, timed(time, self._line.unit)]
        parts = [
            tag("title", " · ".join(filter(None, hint))),
            box(left, top, width, height, fill=self._palette.fill(task), **_BLOCK_LOOK),
        ]
        if broken:
            inside = left + 1, top + 1, width - 2, max(0, height - 2)
            parts.append(box(*inside, fill="none", **_BROKEN_LOOK))
        room, most = (
            width - self._indent - 6,
            max(int(height >= 12), int((height - 3) // LINE_HEIGHT)),
        )
        names = wrapped("! " * broken + declared.name, room, TEXT, min(most, 3), is_name=True)
        details = []
        if most > len(names):
            spare = min(4, most - len(names) - 1) if room >= 80 else 0
            details = wrapped(declared.description, room, SMALL, spare)
            details.append(fitted(shown(time), room, SMALL))
        x = left + (width + self._indent) / 2
        y = top + (height - LINE_HEIGHT * (len(names) + len(details) - 1)) / 2
        if height >= 10:
            parts.append(self._palette.shape(task, left + 8, y if names else top + height / 2))
        for row, text in enumerate(names + details):
            style = {"font_weight": "bold"} if row < len(names) else {"font_size": SMALL}
            parts.append(label(text, x, y + row * LINE_HEIGHT, "middle", **style))
        return tag("g", *parts, class_="block broken" if broken else "block", data_task=task)

    def _figures(self, station: StationFigures, middle: float, room: float) -> Iterator[Markup]:
        for row, texts in enumerate(self._under.values()):
            text = fitted(texts[station.number - 1], room, TEXT)
            look = {} if row else {"font_weight": "bold", "data_goto": station.number}
            yield label(text, middle, self._row(row), "middle", **look)
        for row, model in enumerate(self._listed_models, len(self._under)):
            colour = tone(station, model)
            text = fitted("▲" * bool(colour) + shown(station.model_loads[model]), room, TEXT)
            look = {"fill": colour, "font_weight": "bold" if colour else None}
            yield label(text, middle, self._row(row), "middle", **look)


def _slots(station: StationFigures) -> int:
    return max(1, min(_MOST_SLOTS, station.operators))
