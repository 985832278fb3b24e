"""Wall time against a limit, without the time that goes into compiling."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic


class CompilingWatch:
    """A stopwatch for the time that compiling takes from the search: all of it, or a part."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._parts: list[float] = []
        self._since = 0.0
        self._seconds = 0.0

    def start(self, part: float = 1) -> None:
        with self._lock:
            self._catch_up()
            self._parts.append(part)

    def stop(self, part: float = 1) -> None:
        with self._lock:
            self._catch_up()
            self._parts.remove(part)

    @contextmanager
    def taking(self, part: float) -> Iterator[None]:
        self.start(part)
        try:
            yield
        finally:
            self.stop(part)

    @property
    def is_running(self) -> bool:
        return bool(self._parts)

    @property
    def seconds(self) -> float:
        with self._lock:
            self._catch_up()
            return self._seconds

    def _catch_up(self) -> None:
        now = monotonic()
        self._seconds += min(1, sum(self._parts)) * (now - self._since)
        self._since = now


COMPILING = CompilingWatch()


class Clock:
    """The seconds of one run against its limit."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self._start = monotonic() - COMPILING.seconds

    @property
    def elapsed(self) -> float:
        return max(0.0, monotonic() - COMPILING.seconds - self._start)

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed)
