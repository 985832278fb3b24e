"""The kinds of constraint in a `Problem`. Tasks are numbers, times are ticks."""

from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

from rulelang.findings import Source
from rulelang.logic import Formula


@dataclass(frozen=True, slots=True)
class Precedence:
    """If the task is performed, the condition is true as it starts. It never names the task."""

    task: int
    condition: Formula
    source: Source


@dataclass(frozen=True, slots=True)
class Choice:
    """Of the tasks named here, those of exactly one route are performed. Routes are distinct."""

    routes: tuple[frozenset[int], ...]
    source: Source

    @property
    def tasks(self) -> frozenset[int]:
        return frozenset[int]().union(*self.routes)


@dataclass(frozen=True, slots=True)
class TimeRule:
    """The task takes `time` if this is the first of its time rules that is true as it starts."""

    task: int
    condition: Formula
    time: int
    source: Source


@dataclass(frozen=True, slots=True)
class Placement:
    """The test holds, provided that every task it names is performed."""

    test: Formula
    source: Source


@dataclass(frozen=True, slots=True)
class Preference:
    """Costs `weight`, once, if any of the tests would be a broken `Placement`."""

    tests: tuple[Formula, ...]
    weight: int
    source: Source


@dataclass(frozen=True, slots=True)
class CycleLimit:
    """A station's need is at most its operators times `cycle`, which may fall between ticks."""

    cycle: Fraction
    source: Source


@dataclass(frozen=True, slots=True)
class StationLimit:
    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class OperatorLimit:
    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class Crew:
    """Up to `most` operators share a station; `when_needed`, as many as its longest task needs."""

    most: int
    when_needed: bool
    source: Source


@dataclass(frozen=True, slots=True)
class MachineLimit:
    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class AttributeLimit:
    """A station's sum of `amounts` (one for each task) is at most `most`, all in `step`s."""

    attribute: str
    amounts: tuple[int, ...]
    most: int
    step: Fraction
    source: Source


@dataclass(frozen=True, slots=True)
class Confidence:
    """A station needs its load plus `z` standard deviations of it."""

    level: Fraction
    source: Source

    @property
    def z(self) -> float:
        return NormalDist().inv_cdf(float(self.level))


@dataclass(frozen=True, slots=True)
class ParallelLines:
    """A station serves one line or two neighbours. `line_of` indexes `lines` for each task."""

    lines: tuple[str, ...]
    line_of: tuple[int, ...]
    source: Source


Constraint = (
    Precedence
    | Choice
    | TimeRule
    | Placement
    | Preference
    | CycleLimit
    | StationLimit
    | OperatorLimit
    | Crew
    | MachineLimit
    | AttributeLimit
    | Confidence
    | ParallelLines
)
