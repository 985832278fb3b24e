"""The ways in which one formulation is written down for different solvers."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Style:
    """How fine a model counts, and which constraints it may use."""

    finest: int = 2**30
    """The most steps in a full station. Finer times are rounded down."""
    most_booleans: float = 20_000
    """With more pairs of a task and a station than this, cumulative constraints take over."""
    is_linear: bool = False
    """Only constraints that `cpmodel.linear` can turn into rows."""
