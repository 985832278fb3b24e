"""A U-line from above: the entry legs along the top, the exit legs back along the bottom."""

from collections.abc import Iterator, Sequence
from math import ceil

from markupsafe import Markup

from rulelang.balance import Balance
from rulelang.problem import Problem
from rulelang.units import shown
from taktline.views.drawing import svg
from taktline.views.drawing.palette import Palette
from taktline.views.drawing.svg import SMALL, TEXT, Drawing, box, label, tag
from taktline.views.line_figures import LineFigures, StationFigures
from taktline.views.marks import Marks
from taktline.views.text import counted, fitted, timed, width_of

_LEFT, _RIGHT = 56, svg.WIDTH - 56
_MOST_IN_A_ROW = 10
_WIDEST = 190
_MOST_TASKS_SHOWN = 12
_TASK_HEIGHT = 20
_AISLE = 84
"""From the middle of one conveyor to that of the other."""
_MARGIN = 12
_CONVEYOR = {"fill": "none", "stroke": "#c3ccd6", "stroke_width": 12}


class UPlan:
    """The drawing, in rows of a few stations."""

    def __init__(self, problem: Problem, line: LineFigures, balance: Balance, marks: Marks) -> None:
        self._problem, self._line, self._balance, self._marks = problem, line, balance, marks
        self._palette = Palette(problem)
        count = len(line.stations)
        self._each = ceil(count / ceil(count / _MOST_IN_A_ROW))
        self._slot = min(_WIDEST, (_RIGHT - _LEFT) / self._each)

    def rows(self) -> list[Drawing]:
        stations, each = self._line.stations, self._each
        return [self._row(stations[n : n + each]) for n in range(0, len(stations), each)]

    def _row(self, stations: Sequence[StationFigures]) -> Drawing:
        top = _height(max(len(s.entry or ()) for s in stations)) + 2 * _MARGIN
        bottom = top + _AISLE
        height = bottom + _height(max(len(s.exit or ()) for s in stations)) + 2 * _MARGIN
        parts = list(self._conveyors(stations, top, bottom))
        for place, station in enumerate(stations):
            left = _LEFT + place * self._slot
            parts += self._operator(station, left + self._slot / 2, top, bottom)
            own = self._balance.stations[station.number - 1]
            tasks, turn = list(zip(own.tasks, station.times, strict=True)), len(own.entry)
            parts += self._leg(tasks[:turn], left, top - _MARGIN - _height(turn))
            parts += self._leg(tasks[turn:], left, bottom + _MARGIN)
        return Drawing(parts, height)

    def _conveyors(
        self, stations: Sequence[StationFigures], top: float, bottom: float
    ) -> Iterator[Markup]:
        first, last = stations[0].number, stations[-1].number
        right, is_last = _LEFT + len(stations) * self._slot, last == len(self._line.stations)
        turn = f"a{_AISLE / 2} {_AISLE / 2} 0 0 1 0 {_AISLE}" if is_last else f"m0 {_AISLE}"
        yield tag("path", d=f"M{_LEFT - 6} {top}H{right:.1f}{turn}H{_LEFT - 6}", **_CONVEYOR)
        for place in range(len(stations) + is_last):
            x = _LEFT + place * self._slot
            yield tag("path", d=f"M{x - 3:.1f} {top - 5}l8 5l-8 5z", fill=svg.MUTED)
            yield tag("path", d=f"M{x + 5:.1f} {bottom - 5}l-8 5l8 5z", fill=svg.MUTED)
        starts = ("In", "Out") if first == 1 else (f"from {first - 1}", f"to {first - 1}")
        ends = ("", "") if is_last else (f"to {last + 1}", f"from {last + 1}")
        for start, end, y in zip(starts, ends, (top, bottom), strict=True):
            yield label(start, _LEFT - 10, y, "end", fill=svg.MUTED, font_size=SMALL)
            yield label(end, right + 4, y, fill=svg.MUTED, font_size=SMALL)

    def _operator(
        self, station: StationFigures, x: float, top: float, bottom: float
    ) -> Iterator[Markup]:
        """The station's place in the aisle, joined to each leg that it works on."""
        y, width = (top + bottom) / 2, min(self._slot - 8, 120)
        start, end = top if station.entry else y, bottom if station.exit else y
        yield tag("path", d=f"M{x:.1f} {start}V{end}", stroke=svg.BLUE, stroke_width=3)
        look = {"rx": 8, "fill": "#fff", "stroke": svg.BLUE, "stroke_width": 1.5}
        yield box(x - width / 2, y - 18, width, 36, **look)
        name = fitted(f"Station {station.number}", width - 4, TEXT)
        yield label(name, x, y - 7, "middle", font_weight="bold", data_goto=station.number)
        load = timed(station.load, self._line.unit)
        load = f"{station.operators} ops, {load}" if station.operators > 1 else load
        yield label(fitted(load, width - 4, SMALL), x, y + 8, "middle", font_size=SMALL)

    def _leg(self, tasks: list[tuple[int, float]], left: float, top: float) -> Iterator[Markup]:
        listed = tasks if len(tasks) <= _MOST_TASKS_SHOWN else tasks[: _MOST_TASKS_SHOWN - 1]
        for row, (task, time) in enumerate(listed):
            yield self._task(task, time, left + 4, top + row * _TASK_HEIGHT)
        if more := len(tasks) - len(listed):
            text = fitted(counted(more, "more task"), self._slot - 8, SMALL)
            y = top + (len(listed) + 0.5) * _TASK_HEIGHT
            yield label(text, left + self._slot / 2, y, "middle", font_size=SMALL, fill=svg.MUTED)

    def _task(self, task: int, time: float, left: float, top: float) -> Markup:
        declared, width, y = self._problem.tasks[task], self._slot - 8, top + _TASK_HEIGHT / 2 - 1
        is_broken = self._marks.of_task(task) == "error"
        edge = {"stroke": svg.RED, "stroke_width": 2} if is_broken else {}
        indent = 16 if self._palette.has_shapes else 5
        room = width - indent - 9 - width_of(shown(time), SMALL)
        hint = [declared.name, declared.description, timed(time, self._line.unit)]
        name = fitted("! " * is_broken + declared.name, room, TEXT)
        return tag(
            "g",
            tag("title", " · ".join(filter(None, hint))),
            box(left, top, width, _TASK_HEIGHT - 2, rx=3, fill=self._palette.fill(task), **edge),
            self._palette.shape(task, left + 8, y),
            label(name, left + indent, y, font_weight="bold"),
            label(shown(time), left + width - 4, y, "end", font_size=SMALL),
            data_task=task,
        )


def _height(tasks: int) -> int:
    return min(tasks, _MOST_TASKS_SHOWN) * _TASK_HEIGHT
