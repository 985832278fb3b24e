"""Lines over an axis, and bars side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

from taktline.views.drawing import svg
from taktline.views.drawing.axes import Scale, grid, tick_text
from taktline.views.drawing.palette import shape
from taktline.views.drawing.svg import SMALL, TEXT, Drawing, Point, box, label, level, tag
from taktline.views.text import fitted, width_of, wrapped

_LEFT, _RIGHT, _TOP, _BOTTOM = 76, svg.WIDTH - 30, 34, 234
_LOOKS = ((svg.BLUE, None), (svg.RED, "7 4"), (svg.AMBER, "2 3"), (svg.INK, "9 3 2 3"))
_FEW_POINTS = 40
_BAR_ROW = 34


@dataclass(frozen=True)
class Series:
    """One line of a plot."""

    name: str
    runs: Sequence[Sequence[Point]]
    """The line breaks between runs."""
    stepped: bool = False


@dataclass(frozen=True)
class Plot:
    """A line chart with whole numbers along the foot. There must be a point."""

    heading: str
    foot: str
    series: Sequence[Series]
    span: Point | None = None
    suffix: str = ""
    whole: bool = False
    marked: tuple[Point, str] | None = None

    def drawings(self) -> list[Drawing]:
        xs, ys = zip(*(p for s in self.series for run in s.runs for p in run), strict=True)
        first, last = self.span or (min(xs), max(xs))
        x = Scale(first, last, _LEFT + 10, _RIGHT - 10, whole=True)
        room = (max(ys) - min(ys)) * 0.08 or abs(max(ys)) * 0.05 or 1
        y = Scale(min(ys) - room, max(ys) + room, _BOTTOM, _TOP, self.whole)
        parts = [
            label(self.heading, 0, 10, font_weight="bold"),
            *grid(y, _LEFT, _RIGHT, self.suffix),
            level(_LEFT, _RIGHT, _BOTTOM, stroke=svg.INK),
            label(self.foot, (_LEFT + _RIGHT) / 2, _BOTTOM + 34, "middle", fill=svg.MUTED),
        ]
        for tick in x.ticks(70):
            parts.append(box(x(tick) - 0.5, _BOTTOM, 1, 4))
            parts.append(label(tick_text(tick), x(tick), _BOTTOM + 15, "middle", font_size=SMALL))
        for number, series in reversed(list(enumerate(self.series))):
            parts.append(tag("g", *_curve(series, number, x, y), class_="series"))
        if self.marked:
            (at, value), text = self.marked
            half = width_of(text, TEXT) / 2
            middle = max(_LEFT + half, min(x(at), svg.WIDTH - half))
            ring = {"r": 6, "fill": "none", "stroke": svg.INK, "stroke_width": 2}
            parts.append(tag("circle", cx=x(at), cy=y(value), class_="best", **ring))
            parts.append(label(text, middle, _TOP - 7, "middle", font_weight="bold"))
        names = [(_sample(number), series.name) for number, series in enumerate(self.series)]
        return [Drawing(parts, _BOTTOM + 48), *[svg.legend(names)] * (len(names) > 1)]


def _stroke(number: int) -> dict[str, object]:
    colour, dashes = _LOOKS[number % len(_LOOKS)]
    return {"stroke": colour, "stroke_dasharray": dashes, "stroke_width": 1.8, "fill": "none"}


def _sample(number: int) -> Markup:
    return level(0, 28, 0, **_stroke(number))


def _curve(series: Series, number: int, x: Scale, y: Scale) -> Iterator[Markup]:
    few = sum(map(len, series.runs)) <= _FEW_POINTS
    for run in series.runs:
        (left, top), *rest = points = _thinned([(x(at), y(value)) for at, value in run])
        moves = (f"H{a:.1f}V{b:.1f}" if series.stepped else f"L{a:.1f} {b:.1f}" for a, b in rest)
        yield tag("path", d=f"M{left:.1f} {top:.1f}{''.join(moves)}", **_stroke(number))
        if few or points[-1][0] - left < 4:
            colour = _LOOKS[number % len(_LOOKS)][0]
            yield from (shape(number, *point, colour) for point in points)


def _thinned(points: list[Point]) -> list[Point]:
    """Of the points in one column of pixels, only the first, last, highest and lowest show."""
    kept: list[Point] = []
    for _, group in groupby(points, lambda point: int(point[0])):
        column = list(group)
        extremes = (pick(column, key=lambda point: point[1]) for pick in (min, max))
        kept += sorted({column[0], column[-1], *extremes})
    return kept


@dataclass(frozen=True, slots=True)
class Bar:
    """A named bar. One with no value shows only its text."""

    name: str
    value: float | None
    text: str
    stands_out: bool = False


def bars(heading: str, rows: Sequence[Bar]) -> list[Drawing]:
    """A named bar for each row, with its text at its end; in pieces that fit a printed page."""
    left = 12 + min(260, max((width_of(row.name, TEXT) for row in rows), default=0))
    texts = min(330, max((width_of(row.text, TEXT) for row in rows), default=0))
    longest = max((row.value or 0 for row in rows), default=0) or 1
    x = Scale(0, longest, left, svg.WIDTH - texts - 10)
    pieces = [Drawing([label(heading, 0, 10, font_weight="bold")], 24)]
    for row in rows:
        names, end, middle = (
            wrapped(row.name, left - 12, TEXT, 2, is_name=True),
            x(row.value or 0),
            _BAR_ROW / 2,
        )
        parts = [
            label(text, left - 10, middle + 7 * (2 * line + 1 - len(names)), "end")
            for line, text in enumerate(names)
        ]
        if row.value is not None:
            fill = svg.BLUE if row.stands_out else "#9dbfe3"
            parts.append(box(left, 6, max(1, end - left), _BAR_ROW - 12, fill=fill, class_="value"))
        text = fitted(row.text, svg.WIDTH - end - 9, TEXT)
        parts.append(label(text, end + 8, middle, font_weight="bold" if row.stands_out else None))
        pieces.append(Drawing(parts, _BAR_ROW))
    return pieces
