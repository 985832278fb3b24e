"""Stops a solver from outside, once its time is up."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.02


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
