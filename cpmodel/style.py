"""The ways in which one formulation is written down for different solvers and questions."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Style:
    finest: int = 2**30
    """The most steps in a full station. Finer times are rounded down."""
    most_booleans: float = 20_000
    """With more pairs of a task and a station than this, cumulative constraints take over."""
    is_linear: bool = False
    """Only constraints that `cpmodel.linear` can turn into rows."""
    ranks_every_task: bool = False
    """An order of work among all tasks, for questions about rules that the problem lacks."""
    optional_tasks: frozenset[int] = frozenset()
    """Tasks that may be left out although no choice of the problem names them."""
    horizon: int | None = None
    """A number of stations, in place of what the problem's own rules call for."""
