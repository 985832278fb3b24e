"""How each kind of arc is drawn. The kinds differ in line and head, not only in colour."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from rulelang.findings import Severity
from taktline.views.drawing.arcs import DrawnArc, Kind
from taktline.views.drawing.svg import AMBER, BLUE, MUTED, RED, SEVERITY_COLOURS, Point, tag

_HEAD = 7


@dataclass(frozen=True)
class _Look:
    """The line and head of one kind of arc, and its words in the legend."""

    meaning: str
    colour: str
    width: float = 1.2
    dashes: str | None = None
    head: str = "hollow"


_LOOKS: dict[Kind, _Look] = {
    "required": _Look("Must be finished first", MUTED, head="solid"),
    "used": _Look("OR: the branch used", BLUE, width=2.2),
    "alternative": _Look("OR: one of the alternatives", BLUE, dashes="6 3"),
    "unused": _Look("OR: a branch not used", "#7c8894", dashes="6 4"),
    "negated": _Look("Under a NOT", MUTED, dashes="8 3 2 3", head="bar"),
    "skipped": _Look("To or from a task not performed", "#8d98a3", dashes="1.5 3.5"),
    "disputed": _Look("Disputed, and kept for now", AMBER, width=3, head="solid"),
    "dropped": _Look("Disputed, and not kept", RED, width=1.8, dashes="2 3"),
}
_FAULTS: dict[Severity, tuple[str, float]] = {
    "error": ("In an error", 3.6),
    "warning": ("In a warning", 2.6),
    "note": ("In a note", 2.6),
}


def arrow(arc: DrawnArc, points: Sequence[Point], sideways: bool) -> Markup:
    """Through points (along, across), from the needed task to the one that waits."""
    state = f"arc {arc.kind} {arc.fault or ''}".strip()
    parts = _strokes(arc.kind, arc.fault, points, sideways)
    ends = {"data_from": arc.needed, "data_to": arc.task}
    return tag(
        "g", *parts, class_=state, **ends, data_tables=" ".join(map(str, arc.tables)) or None
    )


def legend_entries(arcs: Iterable[DrawnArc]) -> list[tuple[Markup, str]]:
    present = {mark for arc in arcs for mark in (arc.kind, arc.fault)}
    samples: list[tuple[Kind, Severity | None, str]] = [
        *((kind, None, look.meaning) for kind, look in _LOOKS.items() if kind in present),
        *(("required", fault, text) for fault, (text, _) in _FAULTS.items() if fault in present),
    ]
    return [
        (tag("g", *_strokes(kind, fault, [(0, 0), (28, 0)], sideways=True)), meaning)
        for kind, fault, meaning in samples
    ]


def _strokes(
    kind: Kind, fault: Severity | None, points: Sequence[Point], sideways: bool
) -> list[Markup]:
    def at(along: float, across: float) -> str:
        x, y = (along, across) if sideways else (across, along)
        return f"{x:.1f} {y:.1f}"

    look = _LOOKS[kind]
    colour = SEVERITY_COLOURS[fault] if fault else look.colour
    width = _FAULTS[fault][1] if fault else look.width
    tip, side = points[-1]
    base = tip - _HEAD if tip > points[-2][0] else tip + _HEAD
    path, (along, across) = f"M{at(*points[0])}", points[0]
    for next_along, next_across in [*points[1:-1], (base, side)]:
        half = (along + next_along) / 2
        bend = f"C{at(half, across)} {at(half, next_across)} " if across != next_across else "L"
        path += bend + at(next_along, next_across)
        along, across = next_along, next_across
    spread = 3 + width / 3
    if look.head == "bar":
        bar = (base + tip) / 2
        head = f"M{at(base, side)}L{at(bar, side)}M{at(bar, side - 5)}L{at(bar, side + 5)}"
    else:
        head = f"M{at(tip, side)}L{at(base, side - spread)}L{at(base, side + spread)}z"
    line = {"stroke_width": width, "stroke_dasharray": look.dashes}
    fill = colour if look.head == "solid" else "#fff"
    return [
        tag("path", d=path, fill="none", stroke=colour, **line),
        tag("path", d=head, fill=fill, stroke=colour, stroke_width=1.4),
    ]
