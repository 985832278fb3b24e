"""What a solver is told and tells, whether it is CP-SAT or a MIP solver."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Literal, Protocol

from cpmodel.model import LineModel
from cpmodel.style import Style

# "finished" is no proof by itself: only the bounds that a solver reports are trusted.
Outcome = Literal["finished", "infeasible", "stopped"]

_POLL_SECONDS = 0.02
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


@contextmanager
def watched(should_stop: Callable[[], bool], stop: Callable[[], object]) -> Iterator[None]:
    """Calls `stop` again and again once it is time, as a solver that is starting can miss it."""
    has_returned = threading.Event()

    def watch() -> None:
        while not has_returned.wait(_POLL_SECONDS):
            if should_stop():
                stop()

    watcher = threading.Thread(target=watch, name="taktline-watch", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        has_returned.set()
        watcher.join()
