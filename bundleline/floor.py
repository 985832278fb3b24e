"""The immutable floor that the verifier and the search start from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

Measure = Literal["operators", "takt", "moves", "assignments", "distance"]
"""What can be minimised or limited. The verifier's `measures` defines each."""

Pair = tuple[int, int]
"""An operator and an operation."""

Allocation = Mapping[Pair, Fraction]
"""Each operator's share of each operation's pieces, where it is above 0."""


@dataclass(frozen=True, slots=True)
class Operation:
    """One piece of work, with its standard time."""

    name: str
    time: Fraction
    machine: str | None = None
    """None for handwork."""


@dataclass(frozen=True, slots=True)
class Operator:
    """Someone who is present."""

    name: str
    ratings: Mapping[int, Fraction]
    """The pace against standard, above 0, for each operation that the operator can do."""


@dataclass(frozen=True)
class Floor:
    """A bundle line to staff. An operation's number is its place along the line."""

    operations: tuple[Operation, ...]
    operators: tuple[Operator, ...]
    objectives: tuple[Measure, ...] = ("takt", "assignments", "distance")
    tie_breakers: tuple[Measure, ...] = ()
    """The last of the objectives, which nobody asked for."""
    limits: Mapping[Measure, Fraction | int] = field(default_factory=dict)
    """The most that each measure may be."""
    most_operations: int = 3
    """For one operator, as is `most_machines`, which counts types."""
    most_machines: int = 2
    least_share: Fraction = Fraction(1, 20)
    reach: int | None = None
    tolerance: Fraction = Fraction(0)
    owned: Mapping[str, int] = field(default_factory=dict)
    apart: tuple[tuple[int, int], ...] = ()
    together: tuple[tuple[int, int], ...] = ()
    today: frozenset[Pair] = frozenset()

    def limited(self, measure: Measure, most: Fraction | int) -> "Floor":
        """The same with one more limit. A tighter one that it has already stays."""
        most = min(most, self.limits.get(measure, most))
        return replace(self, limits={**self.limits, measure: most})

    def unlimited(self, *measures: Measure) -> "Floor":
        return replace(self, limits={m: v for m, v in self.limits.items() if m not in measures})
