"""What a solver is told and tells, whether it is CP-SAT or a MIP solver."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, Protocol

from cpmodel.model import LineModel
from cpmodel.style import Style

# "finished" is no proof by itself: only the bounds that a solver reports are trusted.
Outcome = Literal["finished", "infeasible", "stopped"]

_POLL_SECONDS = 0.02


class Listener(Protocol):
    def on_solution(self, values: Sequence[int]) -> None: ...

    def on_bound(self, bound: int) -> None: ...

    def should_stop(self) -> bool: ...


class Solver(Protocol):
    @property
    def style(self) -> Style: ...

    def solve(self, model: LineModel, listener: Listener) -> Outcome: ...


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
