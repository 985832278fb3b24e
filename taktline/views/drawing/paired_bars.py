"""Each station's time per operator today, beside that of the station that carries it on."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

from markupsafe import Markup

from rulelang.units import shown
from taktline.views.drawing import svg
from taktline.views.drawing.axes import Scale, grid
from taktline.views.drawing.svg import SMALL, Drawing, box, label, level, tag
from taktline.views.text import fitted

_LEFT, _RIGHT, _TOP, _BOTTOM = 70, svg.WIDTH - 74, 30, 170
_MOST_IN_A_ROW = 28
_WIDEST = 90
_TODAY_LOOK = {"fill": "#fff", "stroke": svg.MUTED}
_NEW_LOOK = {"fill": "#9dbfe3", "stroke": "#9dbfe3"}
_CHANGED_LOOK = {"fill": svg.BLUE, "stroke": svg.BLUE}


class PairOfBars(NamedTuple):
    """The names and heights of one place on the line, today and new. A missing one has no name."""

    names: tuple[str, str]
    times: tuple[float, float]
    is_changed: bool


def paired_bars(pairs: Sequence[PairOfBars], limit: float | None, heading: str) -> list[Drawing]:
    """The legend, and rows of one scale."""
    y = Scale(0, max(limit or 0, *(max(pair.times) for pair in pairs)) or 1, _BOTTOM, _TOP)
    each = ceil(len(pairs) / ceil(len(pairs) / _MOST_IN_A_ROW))
    slot = min(_WIDEST, (_RIGHT - _LEFT) / each)
    looks = {"Today": _TODAY_LOOK, "New, unchanged": _NEW_LOOK, "New, changed": _CHANGED_LOOK}
    rows = [svg.legend((box(7, -7, 14, 14, **look), name) for name, look in looks.items())]
    for start in range(0, len(pairs), each):
        parts = [label(heading, 0, 10, fill=svg.MUTED), *grid(y, _LEFT, _RIGHT)]
        for place, pair in enumerate(pairs[start : start + each]):
            parts += _pair(pair, _LEFT + (place + 0.5) * slot, slot, y)
        for row, name in enumerate(("Today", "New")):
            parts.append(label(name, _LEFT - 8, _row(row), "end", fill=svg.MUTED))
        if limit is not None:
            parts.append(level(_LEFT, _RIGHT + 4, y(limit), stroke=svg.RED, stroke_width=1.6))
            parts.append(label("Limit", _RIGHT + 8, y(limit), fill=svg.RED))
        rows.append(Drawing([*parts, level(_LEFT, _RIGHT, _BOTTOM, stroke=svg.INK)], _row(2)))
    return rows


def _pair(pair: PairOfBars, middle: float, slot: float, y: Scale) -> Iterator[Markup]:
    looks, width = (_TODAY_LOOK, _CHANGED_LOOK if pair.is_changed else _NEW_LOOK), 0.36 * slot
    weight = "bold" if pair.is_changed else None
    for side, (name, time, look) in enumerate(zip(pair.names, pair.times, looks, strict=True)):
        if name:
            bar = box(middle + (side - 1) * width, y(time), width, _BOTTOM - y(time), **look)
            yield tag("g", tag("title", f"{name}: {shown(time)}"), bar)
        text = fitted(name or "\N{EN DASH}", slot - 1, SMALL)
        yield label(text, middle, _row(side), "middle", font_size=SMALL, font_weight=weight)


def _row(row: int) -> float:
    return _BOTTOM + 14 + 17 * row
