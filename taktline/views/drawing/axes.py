"""Round numbers along an axis, and where a value falls on it."""

from dataclasses import dataclass
from math import ceil, floor, log10

from markupsafe import Markup

from rulelang.units import shown
from taktline.views.drawing.svg import GRID, MUTED, SMALL, label, level


@dataclass(frozen=True)
class Scale:
    """A map from values to pixels: `low` falls on `start`, and `high` on `end`."""

    low: float
    high: float
    start: float
    end: float
    whole: bool = False

    def __call__(self, value: float) -> float:
        if self.high == self.low:
            return (self.start + self.end) / 2
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)

    def ticks(self, spacing: float) -> list[float]:
        """Multiples of 1, 2 or 5 times a power of ten, at least `spacing` pixels apart."""
        if self.high == self.low:
            return [self.low]
        least = (self.high - self.low) * spacing / abs(self.end - self.start)
        power = 10.0 ** floor(log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        step = max(step, 1) if self.whole else step
        return [n * step for n in range(ceil(self.low / step), floor(self.high / step + 1e-9) + 1)]


def tick_text(value: float) -> str:
    return f"{value:.6g}" if abs(value) >= 1e7 else shown(value)


def grid(scale: Scale, left: float, right: float, suffix: str = "") -> list[Markup]:
    """Level lines with their values on the left."""
    parts = []
    for tick in scale.ticks(28):
        y, text = scale(tick), tick_text(tick) + suffix
        parts.append(level(left, right, y, stroke=GRID))
        parts.append(label(text, left - 8, y, "end", fill=MUTED, font_size=SMALL))
    return parts
