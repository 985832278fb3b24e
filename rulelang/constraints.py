"""The kinds of constraint in a `Problem`. Tasks are numbers, times are ticks.

The verifier reads each kind as written. Engines read the *primitives* that it lowers to.
"""

from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import NormalDist
from typing import Self, cast

from rulelang import logic
from rulelang.findings import Source
from rulelang.logic import Formula
from rulelang.task import NO_LABEL, Task, machine_labels

Numbering = Mapping[int, int]
"""The new number of each task that is kept, listed in the new order."""


class BaseConstraint(ABC):
    """What every kind of constraint can do."""

    __slots__ = ()
    source: Source

    @abstractmethod
    def named_tasks(self) -> tuple[int, ...]: ...

    @abstractmethod
    def renumbered(self, number: Numbering) -> Self:
        """The same for renumbered tasks, among which are all that it names."""

    def lowered(self, tasks: Sequence[Task]) -> Iterable["Primitive"]:
        """Primitives that together say the same. By default the kind is one itself."""
        return (cast("Primitive", self),)

    def names_only(self, tasks: Container[int]) -> bool:
        return all(task in tasks for task in self.named_tasks())


# ---- Rules about tasks. Each is a primitive.


@dataclass(frozen=True, slots=True)
class Precedence(BaseConstraint):
    """A condition that is true as the task starts, if it is performed. It never names the task."""

    task: int
    condition: Formula
    source: Source

    def named_tasks(self) -> tuple[int, ...]:
        return (self.task, *logic.tasks_in(self.condition))

    def renumbered(self, number: Numbering) -> Self:
        condition = logic.renumbered(self.condition, number)
        return replace(self, task=number[self.task], condition=condition)


@dataclass(frozen=True, slots=True)
class Choice(BaseConstraint):
    """Distinct routes. Of the tasks that they name, those of exactly one route are performed."""

    routes: tuple[frozenset[int], ...]
    source: Source

    @property
    def tasks(self) -> frozenset[int]:
        return frozenset[int]().union(*self.routes)

    def named_tasks(self) -> tuple[int, ...]:
        return tuple(sorted(self.tasks))

    def renumbered(self, number: Numbering) -> Self:
        return replace(self, routes=tuple(frozenset(number[t] for t in r) for r in self.routes))


@dataclass(frozen=True, slots=True)
class TimeRule(BaseConstraint):
    """Another time for a task. Of those whose condition is true at its start, the first counts."""

    task: int
    condition: Formula
    time: int
    source: Source

    def named_tasks(self) -> tuple[int, ...]:
        return (self.task, *logic.tasks_in(self.condition))

    def renumbered(self, number: Numbering) -> Self:
        condition = logic.renumbered(self.condition, number)
        return replace(self, task=number[self.task], condition=condition)


@dataclass(frozen=True, slots=True)
class Placement(BaseConstraint):
    """A test of where tasks stand. It must hold, provided that every task it names is performed."""

    test: Formula
    source: Source

    def named_tasks(self) -> tuple[int, ...]:
        return logic.tasks_in(self.test)

    def renumbered(self, number: Numbering) -> Self:
        return replace(self, test=logic.renumbered(self.test, number))


@dataclass(frozen=True, slots=True)
class Preference(BaseConstraint):
    """Costs `weight`, once, if any of the tests would be a broken `Placement`."""

    tests: tuple[Formula, ...]
    weight: int
    source: Source

    def named_tasks(self) -> tuple[int, ...]:
        return logic.tasks_in(logic.AllOf(self.tests))

    def renumbered(self, number: Numbering) -> Self:
        return replace(self, tests=tuple(logic.renumbered(test, number) for test in self.tests))


# ---- Settings of pace and staff. Each is a primitive.


class Setting(BaseConstraint):
    """A constraint on the whole line. One that keeps a value for each task must renumber it."""

    __slots__ = ()

    def named_tasks(self) -> tuple[int, ...]:
        return ()

    def renumbered(self, number: Numbering) -> Self:
        return self


@dataclass(frozen=True, slots=True)
class CycleLimit(Setting):
    """The longest cycle, which may fall between ticks. A station has it once for each operator."""

    cycle: Fraction
    source: Source


@dataclass(frozen=True, slots=True)
class StationLimit(Setting):
    """The most stations of the line."""

    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class OperatorLimit(Setting):
    """The most operators of the line."""

    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class Crew(Setting):
    """Up to `most` operators share a station; `when_needed`, as many as its longest task needs."""

    most: int
    when_needed: bool
    source: Source


@dataclass(frozen=True, slots=True)
class Confidence(Setting):
    """The chance with which a station must finish: it needs its load plus `z` deviations of it."""

    level: Fraction
    source: Source

    @property
    def z(self) -> float:
        return NormalDist().inv_cdf(float(self.level))


@dataclass(frozen=True, slots=True)
class Peak(Setting):
    """The most load of any one model that a station has for each operator.

    `most` is in ticks, or with `of_cycle` a multiple of the cycle limit, which it then follows.
    """

    most: Fraction
    of_cycle: bool
    source: Source


# ---- Limits on the whole line. Each is a primitive.


@dataclass(frozen=True, slots=True)
class OwnLimit(Setting):
    """The most machines of a type: each operator of a station that uses it needs one."""

    machine: str
    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class MoveLimit(Setting):
    """The most tasks that may move from their stations of today."""

    most: int
    source: Source


# ---- Layouts other than the straight line. Each is a primitive.


@dataclass(frozen=True, slots=True)
class ULine(Setting):
    """The line turns back, so that each station has an entry leg and an exit leg."""

    source: Source


@dataclass(frozen=True, slots=True)
class TwoSided(Setting):
    """Each station has a left and a right operator, who work on the same piece at once."""

    source: Source
    sides: tuple[int, ...]
    """For each task `LEFT`, `RIGHT` or `EITHER`."""

    def renumbered(self, number: Numbering) -> Self:
        return replace(self, sides=tuple(self.sides[task] for task in number))


# ---- Limits on what a station holds, and the two primitives that they lower to.


@dataclass(frozen=True, slots=True)
class SumLimit:
    """A limit on each station's sum of `amounts`, one a task. Numbers count units of `step`."""

    name: str
    """What is summed, such as `strain`."""
    amounts: tuple[int, ...]
    most: int
    step: Fraction
    source: Source


@dataclass(frozen=True, slots=True)
class LabelLimit:
    """A limit on the distinct labels in each station. A task has one from 0 up, or `NO_LABEL`."""

    name: str
    """What is counted, such as `machines`."""
    labels: tuple[int, ...]
    most: int
    source: Source


class ContentLimit(Setting):
    """A limit on which tasks may be in one station. Taking a task out never breaks it."""

    __slots__ = ()

    @abstractmethod
    def lowered(self, tasks: Sequence[Task]) -> Iterable[SumLimit | LabelLimit]: ...


@dataclass(frozen=True, slots=True)
class MachineLimit(ContentLimit):
    """The most machine types in a station."""

    most: int
    source: Source

    def lowered(self, tasks: Sequence[Task]) -> Iterable[LabelLimit]:
        yield LabelLimit("machines", machine_labels(tasks), self.most, self.source)


@dataclass(frozen=True, slots=True)
class AttributeLimit(ContentLimit):
    """The most that an attribute of a station's tasks may add up to, in units of `step`."""

    attribute: str
    amounts: tuple[int, ...]
    most: int
    step: Fraction
    source: Source

    def renumbered(self, number: Numbering) -> Self:
        return replace(self, amounts=tuple(self.amounts[task] for task in number))

    def lowered(self, tasks: Sequence[Task]) -> Iterable[SumLimit]:
        yield SumLimit(self.attribute, self.amounts, self.most, self.step, self.source)


@dataclass(frozen=True, slots=True)
class ParallelLines(ContentLimit):
    """Lines side by side. A station serves one, or two neighbours. `line_of` indexes `lines`."""

    lines: tuple[str, ...]
    line_of: tuple[int, ...]
    source: Source

    def renumbered(self, number: Numbering) -> Self:
        return replace(self, line_of=tuple(self.line_of[task] for task in number))

    def lowered(self, tasks: Sequence[Task]) -> Iterable[LabelLimit]:
        """For each line, no station serves one to its left and one to its right."""
        for middle in range(min(self.line_of, default=0) + 1, max(self.line_of, default=0)):
            sides = (NO_LABEL if line == middle else int(line > middle) for line in self.line_of)
            yield LabelLimit("lines", tuple(sides), 1, self.source)


TaskRule = Precedence | Choice | TimeRule | Placement | Preference
Staffing = CycleLimit | StationLimit | OperatorLimit | Crew | Confidence
AnyContentLimit = MachineLimit | AttributeLimit | ParallelLines
LineLimit = OwnLimit | MoveLimit
Layout = ULine | TwoSided

Constraint = TaskRule | Staffing | Peak | AnyContentLimit | LineLimit | Layout
Primitive = TaskRule | Staffing | Peak | SumLimit | LabelLimit | LineLimit | Layout
