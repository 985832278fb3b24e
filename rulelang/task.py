"""A task of a `Problem`, and a model of its mix."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from rulelang.findings import Source

NO_LABEL = -1


@dataclass(frozen=True, slots=True)
class Task:
    """One piece of work, with its time in ticks."""

    name: str
    time: int
    source: Source
    description: str = ""
    machine: str | None = None
    """In one spelling for all tasks that use it."""
    line: str | None = None
    sd: Fraction = Fraction(0)
    """In ticks, but not always a whole number of them."""
    attributes: tuple[tuple[str, Fraction], ...] = ()
    labels: tuple[tuple[str, str], ...] = ()
    """The other attributes whose values are names, such as `zone paint`."""
    groups: tuple[str, ...] = field(default=(), compare=False)
    """The groups that hold it. They are for showing: their rules are already copied out."""
    handwork: str | None = None
    """What was written as its machine, where that is no machine."""
    today: int = 0
    """Its station on today's line; 0 for none."""
    alias: str = field(default="", compare=False)
    """Another name that finds the task: `1`, where a workbook shows that number as `001`."""
    model_times: tuple[int, ...] = ()
    """On a mixed line, one for each of the problem's models. `time` is their mean over the mix."""


@dataclass(frozen=True, slots=True)
class Model:
    """One of the products of a mixed line. The shares of all add up to 1."""

    name: str
    share: Fraction


def machine_labels(tasks: Sequence[Task]) -> tuple[int, ...]:
    """Each task's machine type as a number from 0, or `NO_LABEL`."""
    types: dict[str | None, int] = {None: NO_LABEL}
    return tuple(types.setdefault(task.machine, len(types) - 1) for task in tasks)
