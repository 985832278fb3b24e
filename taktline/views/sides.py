"""The sides of a two-sided line as its users read them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rulelang.figures import Figures
from rulelang.sides import LEFT, RIGHT, SIDE_NAMES
from taktline.views.model_loads import ModelLoads, model_loads


@dataclass(frozen=True, slots=True)
class TimedTask:
    """A task of one side, with times in the file's unit."""

    task: str
    start: float
    time: float
    wait: float
    """How long the operator stands idle before it."""


@dataclass(frozen=True, slots=True)
class SideFigures(ModelLoads):
    """The work of the left or the right operator of a station. With no tasks, nobody is there."""

    name: str
    tasks: tuple[TimedTask, ...]
    load: float
    end: float
    idle: float
    """The line's cycle less the load, so with the waits."""

    def to_list(self) -> list[dict[str, Any]]:
        return [{"task": each.task, "start": each.start} for each in self.tasks]


def side_figures(figures: Figures, index: int) -> tuple[SideFigures, ...]:
    """The left and the right of a station; nothing where the line has one side."""
    if not figures.problem.two_sided:
        return ()
    problem, station, sides = figures.problem, figures.balance.stations[index], []
    for side in (LEFT, RIGHT):
        tasks, load, end = [], 0, Fraction(0)
        for task, slot in zip(station.tasks, station.slots, strict=False):
            if slot.side == side:
                time = problem.tasks[task].time
                start = Fraction(slot.start)
                ticks = start, Fraction(time), max(start, end) - end
                times = (float(each * problem.tick) for each in ticks)
                tasks.append(TimedTask(problem.tasks[task].name, *times))
                load, end = load + time, max(end, start + time)
        totals = (
            float(t * problem.tick) for t in (load, end, figures.cycle - load if tasks else 0)
        )
        own = [
            t for t, slot in zip(station.tasks, station.slots, strict=False) if slot.side == side
        ]
        models = model_loads(figures, own, 1)
        sides.append(SideFigures(SIDE_NAMES[side], tuple(tasks), *totals, **models))
    return tuple(sides)
