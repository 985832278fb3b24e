"""What a task looks like: a colour and a shape for its line, or else for its machine."""

from collections import Counter

from markupsafe import Markup

from rulelang.constraints import ParallelLines
from rulelang.problem import Problem
from taktline.views.drawing.svg import INK, MUTED, box, tag

FILLS = (
    *("#b9d6f2", "#f9d9a3", "#b5e2cc", "#e6c5e0", "#f3efab"),
    *("#f6c3b0", "#c9c8f0", "#b4e4ea", "#d8e3b0", "#dfcfbd"),
)
# Darker than the tasks' fills, and none is the red or the amber of a limit.
MODEL_COLOURS = (
    "#31507a",
    "#2a9d8f",
    "#9a5fb4",
    "#8496a8",
    "#5c7f2a",
    "#c2709a",
    "#3f9fe0",
    "#3b3b3b",
)
_NEUTRAL = "#e4e8ec"
_SHAPES = (
    "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0z",
    "m-3 -3h6v6h-6z",
    "m0 -3.5l4 7h-8z",
    "m0 -4l4 4l-4 4l-4 -4z",
    "m-1 -4h2v3h3v2h-3v3h-2v-3h-3v-2h3z",
)


def shape(number: int, x: float, y: float, colour: str = INK) -> Markup:
    """Five shapes filled, and then the same five hollow."""
    hollow, kind = divmod(number % (2 * len(_SHAPES)), len(_SHAPES))
    outline = f"M{x:.1f} {y:.1f}{_SHAPES[kind]}"
    return tag("path", d=outline, fill="#fff" if hollow else colour, stroke=colour)


class Palette:
    """The colours and shapes of a problem's tasks."""

    def __init__(self, problem: Problem) -> None:
        if parallel := problem.one(ParallelLines):
            groups: list[str | None] = [f"Line {parallel.lines[n]}" for n in parallel.line_of]
        else:
            groups = [task.machine for task in problem.tasks]
        counts = Counter(filter(None, groups))
        commonest = sorted(group for group, _ in counts.most_common(len(FILLS)))
        self._numbers: dict[str | None, int] = {group: n for n, group in enumerate(commonest)}
        self._groups = groups
        self._rest = "Other" if len(counts) > len(FILLS) else "No machine"

    @property
    def has_shapes(self) -> bool:
        return bool(self._numbers)

    def fill(self, task: int) -> str:
        number = self._numbers.get(self._groups[task]) if self._numbers else 0
        return _NEUTRAL if number is None else FILLS[number]

    def shape(self, task: int, x: float, y: float) -> Markup:
        number = self._numbers.get(self._groups[task])
        return Markup() if number is None else shape(number, x, y)

    def legend(self) -> list[tuple[Markup, str]]:
        entries = [
            (swatch(fill=FILLS[number]) + shape(number, 14, 0), str(group))
            for group, number in self._numbers.items()
        ]
        if entries and any(group not in self._numbers for group in self._groups):
            entries.append((swatch(fill=_NEUTRAL), self._rest))
        return entries


def swatch(**look: object) -> Markup:
    return box(1, -7, 26, 14, **{"rx": 2, "stroke": MUTED, "stroke_width": 0.5} | look)
