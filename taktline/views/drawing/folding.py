"""A long, thin drawing folded into rows, which run to the right and to the left in turn."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from taktline.views.drawing.svg import WIDTH, Point

# At both ends of a row, where arcs turn into the next.
_MARGIN = 36
_TIGHTEST_TURN = 8
_BETWEEN_ROWS = 8
_LEAST_GAP = 30


@dataclass(frozen=True)
class Folding:
    """Layers in rows. Every other row is turned round, so that arcs do not cross as they turn."""

    layers: int
    depth: float
    """Of a layer's boxes, along the flow."""
    breadth: float
    heading: float

    @property
    def per_row(self) -> int:
        return int((WIDTH - 2 * _MARGIN) // (self.depth + _LEAST_GAP))

    @property
    def row_height(self) -> float:
        return self.heading + self.breadth + _BETWEEN_ROWS

    @property
    def cuts(self) -> list[float]:
        """The top of each row, and the bottom of the last."""
        return [row * self.row_height for row in range(self._row(self.layers - 1) + 2)]

    def cell(self, layer: int) -> tuple[float, float, float]:
        """The left, right and top of the room that a layer has."""
        row, place = divmod(layer, self.per_row)
        step = (WIDTH - 2 * _MARGIN) / self.per_row
        left = _MARGIN + step * (self.per_row - 1 - place if row % 2 else place)
        return left, left + step, row * self.row_height

    def point(self, layer: int, along: float, across: float) -> Point:
        """`along` counts from the middle of the layer, and `across` from under the heading."""
        left, right, top = self.cell(layer)
        if self._row(layer) % 2:
            along, across = -along, self.breadth - across
        return (left + right) / 2 + along, top + self.heading + across

    def path(self, stops: list[tuple[int, float, float]]) -> list[Point]:
        """Through the stops, each as for `point`, with a turn wherever a row ends."""
        points = [self.point(*stops[0])]
        for stop, following in pairwise(stops):
            target = self.point(*following)
            if (row := self._row(stop[0])) != self._row(following[0]):
                height = points[-1][1]
                outer = ((row + 1) * self.row_height - _BETWEEN_ROWS - height) / self.breadth
                inset = _MARGIN - _TIGHTEST_TURN - outer * (_MARGIN - _TIGHTEST_TURN - 2)
                side = inset if row % 2 else WIDTH - inset
                points += [(side, height), (side, target[1])]
            points.append(target)
        return points

    def runs(self, layers: range) -> Iterator[tuple[float, float, float]]:
        """The left, right and top of each row's part of these layers."""
        for row in range(self._row(layers.start), self._row(layers.stop - 1) + 1):
            first = max(layers.start, row * self.per_row)
            last = min(layers.stop, (row + 1) * self.per_row) - 1
            cells = self.cell(first), self.cell(last)
            yield min(cell[0] for cell in cells), max(cell[1] for cell in cells), cells[0][2]

    def _row(self, layer: int) -> int:
        return layer // self.per_row
