"""Wall time against a limit, without the time that goes into compiling."""

import threading
from time import monotonic


class CompilingWatch:
    """A stopwatch that runs while any thread compiles a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._seconds = 0.0

    def start(self) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._since = monotonic()

    def stop(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._seconds += monotonic() - self._since

    @property
    def is_running(self) -> bool:
        return self._depth > 0

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._seconds + (monotonic() - self._since if self._depth else 0.0)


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
