"""The thin bars, one for each model, that stand beside a station's mean."""

from collections.abc import Iterator

from markupsafe import Markup

from rulelang.units import shown
from taktline.views.drawing import svg
from taktline.views.drawing.palette import MODEL_COLOURS
from taktline.views.drawing.svg import box, tag
from taktline.views.line_figures import LineFigures
from taktline.views.mix import highest, over_heading
from taktline.views.model_loads import ModelLoads
from taktline.views.text import timed

_TIP = 5


def chart_range(line: LineFigures) -> tuple[float, float | None]:
    """The top of a chart's scale, and the peak limit unless it lies far above all else."""
    most = highest(line)
    top = max(line.cycle or 0, line.cycle_limit or 0, most.load if most else 0) or 1
    peak = line.peak_limit if line.peak_limit and line.peak_limit <= 1.5 * top else None
    return max(top, peak or 0), peak


def model_colours(line: LineFigures) -> dict[str, str]:
    return {model: MODEL_COLOURS[n % len(MODEL_COLOURS)] for n, model in enumerate(line.models)}


def tone(work: ModelLoads, model: str) -> str | None:
    """Red breaks a rule. Amber breaks none, but the operator falls behind."""
    if model in work.models_over_peak:
        return svg.RED
    return svg.AMBER if model in work.models_over_cycle else None


def model_bars(
    line: LineFigures, work: ModelLoads, lengths: list[float], thickness: float
) -> Iterator[Markup]:
    """Bars that rise from the origin, to the right of it; the caller moves them into place."""
    for n, (model, colour) in enumerate(model_colours(line).items()):
        left, hint = n * thickness, f"{model}: {timed(work.model_loads[model], line.unit)}"
        parts = [box(left, -lengths[n], 0.85 * thickness, lengths[n], fill=colour)]
        if warning := tone(work, model):
            parts.append(_tip(left + 0.425 * thickness, -lengths[n] - 2, warning))
        yield tag(
            "g", tag("title", hint), *parts, class_="model-load over" if warning else "model-load"
        )


def model_legend(line: LineFigures) -> list[tuple[Markup, str]]:
    entries = [
        (box(10, -7, 8, 14, fill=colour), f"{model}, {shown(round(100 * line.models[model], 1))}%")
        for model, colour in model_colours(line).items()
    ]
    if any(station.models_over_cycle for station in line.stations):
        entries.append((_tip(14, 4, svg.AMBER), over_heading(line)))
    if any(station.models_over_peak for station in line.stations):
        entries.append((_tip(14, 4, svg.RED), "Over the peak"))
    return entries


def _tip(x: float, y: float, colour: str) -> Markup:
    return tag("path", d=f"M{x - _TIP:.1f} {y:.1f}h{2 * _TIP}l{-_TIP} -8z", fill=colour)
