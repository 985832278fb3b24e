"""SVG elements with their text escaped.

Looks are attributes, not style sheets, because office programs read those best.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup, escape

from taktline.views.text import clean, fitted, width_of, wrapped

Point = tuple[float, float]

WIDTH = 960
TEXT = 12
SMALL = 11
LINE_HEIGHT = 14

INK = "#1c2733"
MUTED = "#55626f"
GRID = "#dde3e9"
BAND = "#f1f4f7"
BLUE = "#1d5fa8"
RED = "#b3261e"
AMBER = "#8f5a00"
SEVERITY_COLOURS = {"error": RED, "warning": AMBER, "note": BLUE}

_FONT = "Arial, 'Liberation Sans', Helvetica, sans-serif"
_FRAME = 20


def tag(element: str, /, *children: str, **attributes: object) -> Markup:
    """`class_` is written `class`, `stroke_width` `stroke-width`; none leaves an attribute out."""
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    inner = "".join(c if isinstance(c, Markup) else escape(clean(c)) for c in children)
    return Markup(f"<{element}{written}>{inner}</{element}>" if inner else f"<{element}{written}/>")


def _value(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:.2f}".rstrip("0").rstrip(".")
    return escape(clean(str(value)))


def label(text: str, x: float, y: float, anchor: str | None = None, /, **look: Any) -> Markup:
    """One line of text whose middle is at the height `y`."""
    return tag("text", text, x=x, y=y + 4, text_anchor=anchor, **look)


def box(x: float, y: float, width: float, height: float, /, **look: Any) -> Markup:
    return tag("rect", x=x, y=y, width=width, height=height, **look)


def level(left: float, right: float, y: float, **look: Any) -> Markup:
    return tag("line", x1=left, x2=right, y1=y, y2=y, **look)


@dataclass(frozen=True)
class Drawing:
    """SVG elements, of which what lies between `top` and `top + height` is shown."""

    parts: Sequence[Markup]
    height: float
    width: float = WIDTH
    top: float = 0

    def svg(self, description: str = "", **attributes: object) -> Markup:
        return tag(
            "svg",
            *self.parts,
            viewBox=f"0 {_value(self.top)} {_value(self.width)} {_value(self.height)}",
            font_family=_FONT,
            font_size=TEXT,
            fill=INK,
            role="img" if description else None,
            aria_label=description or None,
            **attributes,
        )


def legend(entries: Iterable[tuple[Markup, str]]) -> Drawing:
    """Each sample is drawn within 28 by 14 pixels, from its left middle."""
    parts, x, y = [], 0.0, 12.0
    for sample, meaning in entries:
        meaning = fitted(meaning, WIDTH - 40, TEXT)
        width = 34 + width_of(meaning, TEXT)
        if x + width > WIDTH:
            x, y = 0, y + 22
        parts.append(tag("g", sample, label(meaning, 34, 0), transform=f"translate({x:.0f} {y})"))
        x += width + 14
    return Drawing(parts, y + 12 if parts else 0)


def paragraph(text: str, size: int = 13, **look: Any) -> Drawing:
    lines = wrapped(text, WIDTH, size, 4)
    step = size * 1.4
    parts = [label(t, 0, step * (i + 0.5), font_size=size, **look) for i, t in enumerate(lines)]
    return Drawing(parts, step * len(lines) + 6)


def document(title: str, summary: str, drawings: Iterable[Drawing]) -> str:
    """The drawings one below the other on a white card, which reads on dark pages too."""
    heading = [paragraph(title, 18, font_weight="bold"), paragraph(summary, fill=MUTED)]
    parts, y = [], float(_FRAME)
    for drawing in [*heading, *drawings]:
        if height := drawing.height * WIDTH / drawing.width:
            parts.append(drawing.svg(x=_FRAME, y=y, width=WIDTH, height=height))
        y += height
    width, height = WIDTH + 2 * _FRAME, round(y + _FRAME)
    card = box(0.5, 0.5, width - 1, height - 1, rx=8, fill="#fff", stroke=GRID)
    whole = Drawing([tag("title", title), card, *parts], height, width)
    return f"{whole.svg(title, xmlns='http://www.w3.org/2000/svg', width=width, height=height)}\n"
