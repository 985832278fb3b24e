"""What each model of a mix asks of a station, or of one side of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rulelang.figures import Figures


@dataclass(frozen=True, slots=True, kw_only=True)
class ModelLoads:
    """All of it is empty on a line of one model."""

    model_loads: dict[str, float] = field(default_factory=dict, hash=False, repr=False)
    """Each model's load, by its name. The `load` beside it is their mean over the mix."""
    models_over_cycle: tuple[str, ...] = field(default=(), repr=False)
    """Those whose load per operator passes the cycle limit, or without one the cycle."""
    models_over_peak: tuple[str, ...] = field(default=(), repr=False)


def model_loads(figures: Figures, tasks: Sequence[int], operators: int) -> dict[str, Any]:
    """The fields of `ModelLoads` for this work, from exact sums."""
    problem, crew = figures.problem, max(1, operators)
    sums = problem.model_loads(tasks, figures.changed_times)
    loads = {model.name: load for model, load in zip(problem.models, sums, strict=True)}
    cycle, peak = problem.cycle_limit or figures.cycle, problem.peak_limit
    return {
        "model_loads": {name: float(load * problem.tick) for name, load in loads.items()},
        "models_over_cycle": tuple(name for name in loads if loads[name] > crew * cycle),
        "models_over_peak": tuple(name for name in loads if peak and loads[name] > crew * peak),
    }
