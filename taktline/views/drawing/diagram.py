"""The precedence diagram, grouped by station where there is a balance."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from markupsafe import Markup

from rulelang.figures import Figures
from rulelang.problem import Problem
from taktline.views.drawing import svg
from taktline.views.drawing.arcs import DrawnArc, arcs_of
from taktline.views.drawing.arrows import arrow, legend_entries
from taktline.views.drawing.folding import Folding
from taktline.views.drawing.layers import LANE, Layers, Slot, arrange, reading_order
from taktline.views.drawing.nodes import Nodes
from taktline.views.drawing.svg import Drawing, Point, box, label, tag
from taktline.views.marks import Marks
from taktline.views.text import wrapped

_GAP, _SPACING = 40, 16
_HEADING_ABOVE, _HEADING_BESIDE = 44, 96
# A drawing may be this much wider than the page, and is then shrunk to fit.
_SHRINK = 1.25
# Of a layer by an arc, in all: this bounds the time to draw and the size of the file.
_MOST_CROSSINGS = 20_000
_NEAR = 1
_SHORT_PIECE, _LONG_PIECE = 160, 500
# Rows are harder to follow than a column, so they must save this much of its length.
_LEAST_SAVING = 0.35


class Diagram:
    """The precedence diagram: left to right if that fits, else downwards, or if thin, in rows.

    `along` is the direction of the flow and `across` the other. Where all arcs would bury the
    tasks, only the short and the faulty ones are drawn, and the boxes name the rest.
    """

    def __init__(
        self,
        problem: Problem,
        figures: Figures | None,
        marks: Marks,
        arcs: list[DrawnArc] | None = None,
    ) -> None:
        """It draws the problem's own rules, unless `arcs` are given."""
        self._nodes = Nodes(problem, figures, marks)
        arcs = arcs_of(problem, figures, marks) if arcs is None else arcs
        self._groups = _groups(problem, figures, arcs)
        size = self._nodes.width + _SPACING
        most = int(0.9 * (svg.WIDTH - _HEADING_BESIDE) // size)
        self._layers = layers = Layers(self._groups.values(), arcs, most)
        self._sideways = len(layers.tasks) * (self._nodes.width + _GAP) <= svg.WIDTH * _SHRINK
        self._heading: float = (
            (_HEADING_ABOVE if self._sideways else _HEADING_BESIDE) if figures else 0
        )
        self._arcs = self._legible(arcs, size)
        self.undrawn = len(arcs) - len(self._arcs)
        drawn = set(self._arcs)
        self._nodes.mention(arc for arc in arcs if arc not in drawn)

        heights = [max(map(self._nodes.height, tasks), default=22) for tasks in layers.tasks]
        breadth = (max(heights) + _SPACING) * max(map(len, layers.tasks)) * 1.2
        breadth += 2 * LANE * max(layers.lanes(self._arcs))
        self._folding = None if self._sideways else self._folded(heights, breadth)
        if self._folding:
            self._sideways, self._heading = True, self._folding.heading
        if self._sideways:
            self._thickness, self._depths = max(heights), [self._nodes.width] * len(heights)
            self._gap = max(_GAP, min(110, svg.WIDTH / len(heights) - self._nodes.width))
        else:
            self._thickness, self._depths = self._nodes.width, heights
            self._gap, breadth = _GAP, svg.WIDTH - self._heading
        self._starts = [0.0, *accumulate(depth + self._gap for depth in self._depths)]
        self._arranged = arrange(layers, self._arcs, self._thickness + _SPACING, breadth)

    def pieces(self) -> list[Drawing]:
        """Slices that join without a seam on screen, and between which a page may end."""
        breadth, length = self._heading + self._arranged.breadth + 4, self._starts[-1]
        parts = [*self._bands(breadth), *self._arrows(), *self._boxes()]
        if self._folding:
            cuts, breadth = self._folding.cuts, svg.WIDTH
        elif self._sideways:
            return [Drawing([part for _, _, part in parts], breadth, max(svg.WIDTH, length))]
        else:
            cuts = self._cuts()
        contents: list[list[Markup]] = [[] for _ in cuts[1:]]
        for start, end, part in parts:
            for piece in contents[bisect_right(cuts, start) - 1 : bisect_left(cuts, end)]:
                piece.append(part)
        return [
            Drawing(piece, end - start, breadth, top=start)
            for piece, (start, end) in zip(contents, pairwise(cuts), strict=True)
        ]

    def legend(self) -> Drawing:
        return svg.legend(legend_entries(self._arcs) + self._nodes.legend())

    def _folded(self, heights: list[float], breadth: float) -> Folding | None:
        heading = _HEADING_ABOVE if self._heading else 0
        folding = Folding(len(heights), self._nodes.width, breadth, heading)
        downwards = sum(heights) + _GAP * len(heights)
        is_shorter = folding.cuts[-1] <= (1 - _LEAST_SAVING) * downwards
        return folding if is_shorter and folding.row_height <= _LONG_PIECE else None

    def _legible(self, arcs: list[DrawnArc], size: float) -> list[DrawnArc]:
        layers, room = self._layers, svg.WIDTH * _SHRINK - self._heading
        free = [(room - size * len(tasks)) // LANE for tasks in layers.tasks]
        fits = all(lanes <= most for lanes, most in zip(layers.lanes(arcs), free, strict=True))
        if fits and sum(len(layers.crossed(arc)) for arc in arcs) <= _MOST_CROSSINGS:
            return arcs
        drawn, spare = [], _MOST_CROSSINGS
        for arc in sorted(arcs, key=lambda a: (a.fault != "error", len(layers.crossed(a)))):
            crossed = layers.crossed(arc)
            reach = spare if arc.fault == "error" else _NEAR
            if len(crossed) <= reach and all(free[layer] >= 1 for layer in crossed):
                drawn.append(arc)
                spare = max(_NEAR, spare - len(crossed))
                for layer in crossed:
                    free[layer] -= 1
        return drawn

    def _cuts(self) -> list[float]:
        cuts, firsts = [0.0], {group.start for group in self._layers.groups}
        for layer, start in enumerate(self._starts[:-1]):
            if start - cuts[-1] >= (_SHORT_PIECE if layer in firsts else _LONG_PIECE):
                cuts.append(start)
        return [*cuts, self._starts[-1]]

    def _extent(self, layer: int) -> tuple[float, float]:
        start = self._starts[layer] + self._gap / 2
        return start, start + self._depths[layer]

    def _bands(self, breadth: float) -> Iterator[tuple[float, float, Markup]]:
        for title, layers in zip(self._groups, self._layers.groups, strict=True):
            if not title:
                continue
            start, end = self._starts[layers.start] + 2, self._starts[layers.stop] - 2
            if self._folding:
                for left, right, top in self._folding.runs(layers):
                    band = box(left + 2, top, right - left - 4, breadth, rx=6, fill=svg.BAND)
                    yield (
                        top + 1,
                        top + 2,
                        _titled(band, title, left + 9, top + 14, right - left - 14),
                    )
            elif self._sideways:
                band = box(start, 0, end - start, breadth, rx=6, fill=svg.BAND)
                yield start, end, _titled(band, title, start + 7, 14, end - start - 10)
            else:
                band = box(0, start, breadth, end - start, rx=6, fill=svg.BAND)
                yield start, end, _titled(band, title, 8, start + 16, self._heading - 10)

    def _boxes(self) -> Iterator[tuple[float, float, Markup]]:
        for task, slot in self._arranged.slots.items():
            start, end = self._extent(self._layers.of[task])
            side = self._heading + slot.middle - self._thickness / 2
            if self._folding:
                x, y = self._folding.point(self._layers.of[task], 0, slot.middle)
                left, top = x - self._nodes.width / 2, y - self._thickness / 2
                yield top, y, self._nodes.draw(task, left, top, self._thickness)
            elif self._sideways:
                yield start, end, self._nodes.draw(task, start, side, self._thickness)
            else:
                yield start, end, self._nodes.draw(task, side, start, end - start)

    def _arrows(self) -> Iterator[tuple[float, float, Markup]]:
        ports = self._ports()
        for arc in sorted(self._arcs, key=lambda arc: (bool(arc.fault), arc.kind == "used")):
            route, crossed = self._arranged.routes[arc], self._layers.crossed(arc)
            # A layer, its near (0) or far (1) edge, and the place across it.
            stops = [(crossed.start - 1, 1, ports[arc, route[0]])]
            for layer, lane in zip(crossed, route[1:-1], strict=True):
                stops += [(layer, edge, lane.middle) for edge in (0, 1)]
            stops.append((crossed.stop, 0, ports[arc, route[-1]]))
            points: list[Point]
            if fold := self._folding:
                points = fold.path([(n, (edge - 0.5) * fold.depth, at) for n, edge, at in stops])
                start, end = points[0][1], points[-1][1]
            else:
                points = [(self._extent(n)[edge], self._heading + at) for n, edge, at in stops]
                start, end = points[0][0], points[-1][0]
            if self._layers.ends(arc)[0] != arc.needed:
                points.reverse()
            yield start, end, arrow(arc, points, self._sideways)

    def _ports(self) -> dict[tuple[DrawnArc, Slot], float]:
        """Where each arc meets each of its boxes: side by side, in the order that they come."""
        sides: dict[tuple[Slot, int], dict[object, list[DrawnArc]]] = defaultdict(dict)
        for arc, route in self._arranged.routes.items():
            sides[route[0], 1].setdefault(self._layers.trunk(arc), []).append(arc)
            sides[route[-1], -2][arc] = [arc]
        ports, routes = {}, self._arranged.routes
        for (slot, next_stop), bundles in sides.items():
            step = min(14, (self._thickness - 6) / len(bundles))
            ordered = sorted(bundles.values(), key=lambda arcs: routes[arcs[0]][next_stop].middle)
            for index, arcs in enumerate(ordered):
                across = slot.middle + step * (index - (len(ordered) - 1) / 2)
                ports.update({(arc, slot): across for arc in arcs})
        return ports


def _titled(band: Markup, title: str, x: float, y: float, room: float) -> Markup:
    lines = wrapped(title, room, svg.TEXT, 2)
    texts = (label(text, x, y + 14 * row, font_weight="bold") for row, text in enumerate(lines))
    return tag("g", band, *texts, class_="band")


def _groups(
    problem: Problem, figures: Figures | None, arcs: list[DrawnArc]
) -> dict[str, list[int]]:
    """The tasks under each heading. A task that a balance repeats is drawn where it counts."""
    order = reading_order(len(problem.tasks), arcs)
    if figures is None:
        return {"": order}
    station_of = figures.balance.station_of
    groups = {
        f"Station {number}": [t for t in dict.fromkeys(station.tasks) if station_of[t] == number]
        for number, station in enumerate(figures.balance.stations, 1)
    }
    if problem.is_u_line:
        exits = figures.balance.exit_tasks
        legs = [(f"{name}, entry", tasks, False) for name, tasks in groups.items()]
        legs += [(f"{name}, exit", tasks, True) for name, tasks in reversed(groups.items())]
        groups = {
            name: own
            for name, tasks, is_exit in legs
            if (own := [task for task in tasks if (task in exits) == is_exit])
        }
    if absent := [task for task in order if task not in station_of]:
        groups["Not performed"] = absent
    return groups
