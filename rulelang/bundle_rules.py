"""The settings of a bundle line, where operators share operations. Only `allocate` takes them."""

from dataclasses import dataclass
from fractions import Fraction

from rulelang.findings import Source

OBJECTIVES = ("takt", "assignments", "distance")
"""The words of `minimize` that a bundle line adds. On a line of stations, `takt` is `cycle`."""


class BundleRule:
    """A setting of a bundle line. It says nothing of a line of stations."""

    __slots__ = ()
    source: Source


@dataclass(frozen=True, slots=True)
class Operator(BundleRule):
    """A named operator, with a rating for each task that they can do: 1 is the standard pace."""

    name: str
    ratings: tuple[tuple[int, Fraction], ...]
    source: Source


@dataclass(frozen=True, slots=True)
class Absent(BundleRule):
    """Operators who are not there, spelt as their `Operator` or today's line spells them."""

    operators: tuple[str, ...]
    source: Source


@dataclass(frozen=True, slots=True)
class OperationsPerOperator(BundleRule):
    """The most operations among which one operator divides the hour."""

    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class MachinesPerOperator(BundleRule):
    """The most machine types that one operator uses."""

    most: int
    source: Source


@dataclass(frozen=True, slots=True)
class LeastShare(BundleRule):
    """The smallest part of an operation's pieces that an operator may be given."""

    share: Fraction
    source: Source


@dataclass(frozen=True, slots=True)
class Reach(BundleRule):
    """The most places that may lie between the first and last of one operator's operations."""

    places: int
    source: Source


@dataclass(frozen=True, slots=True)
class Tolerance(BundleRule):
    """The part of the best takt that may be given up for later objectives."""

    share: Fraction
    source: Source


@dataclass(frozen=True, slots=True)
class BundleObjective(BundleRule):
    """Stands for a `minimize` that names `assignments` or `distance`, so that others refuse it."""

    source: Source
