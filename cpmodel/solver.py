"""What a solver is told and tells, whether it is CP-SAT or a MIP solver."""

from collections.abc import Sequence
from math import ceil
from typing import Literal, Protocol

from cpmodel.model import LineModel
from cpmodel.style import Style

# "finished" is no proof by itself: only the bounds that a solver reports are trusted.
Outcome = Literal["finished", "infeasible", "stopped"]

# How far above a whole number a solver's bound may lie through rounding alone.
_ABSOLUTE_ERROR = 0.1
_RELATIVE_ERROR = 1e-9


class Listener(Protocol):
    """Hears of a solver's solutions and bounds, and tells it when to stop."""

    def on_solution(self, values: Sequence[int]) -> None: ...

    def on_bound(self, bound: int) -> None: ...

    def should_stop(self) -> bool: ...


class Solver(Protocol):
    """Solves models that are written in its style."""

    @property
    def style(self) -> Style: ...

    def solve(self, model: LineModel, listener: Listener) -> Outcome: ...


def whole_bound(bound: float) -> int:
    """The bound that a solver's float proves on a whole number that is never negative."""
    return ceil(max(0.0, bound * (1 - _RELATIVE_ERROR) - _ABSOLUTE_ERROR))
