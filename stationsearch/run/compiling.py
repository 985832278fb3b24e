"""The compiling of one run: one warm-up at a time in this process, and any more in others.

Numba compiles one kernel at a time in a process. The others leave their code in the cache.
"""

import gc
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial

from stationsearch.run.clock import COMPILING
from stationsearch.run.warm_up import WarmUp
from stationsearch.run.watching import watched
from stationsearch.run.worker_processes import WorkerProcesses


class Compiling:
    """Hands out each warm-up once. Threads may run them at once, but must ask in turn."""

    def __init__(self, threads: int, is_over: Callable[[], bool]) -> None:
        self._threads = threads
        self._others = WorkerProcesses(threads)
        self._is_over = is_over
        self._begun: set[WarmUp] = set()
        self._done: set[WarmUp] = set()
        self._here: WarmUp | None = None

    def close(self) -> None:
        """End the other processes, whatever they are doing."""
        self._others.shutdown()

    @property
    def is_busy(self) -> bool:
        return not self._begun <= self._done

    def missing(self, warm_ups: Iterable[WarmUp]) -> list[WarmUp]:
        unseen = [each for each in warm_ups if each not in self._done]
        self._done.update(each for each in unseen if each not in self._begun and each.is_compiled)
        return [each for each in unseen if each not in self._done]

    def begin(self, warm_up: WarmUp, share: float) -> Callable[[], None] | None:
        """What a thread must do to compile it; none if one is at it, or it has to wait.

        In this process it holds up all Python code, so the clock stops. In another, it costs the
        search one thread, or the `share` of the searchers that wait for it if that is more.
        """
        if warm_up in self._begun:
            return None
        if self._here is None or self._here in self._done:
            self._here, work, part = warm_up, warm_up.run, 1.0
        elif warm_up.can_run_elsewhere:
            work, part = partial(self._run_elsewhere, warm_up), max(1 / self._threads, share)
        else:
            return None
        self._begun.add(warm_up)
        return partial(self._compile, warm_up, work, part)

    def _compile(self, warm_up: WarmUp, work: Callable[[], object], part: float) -> None:
        COMPILING.start(part)
        try:
            work()
        finally:
            COMPILING.stop(part)
            self._done.add(warm_up)

    def _run_elsewhere(self, warm_up: WarmUp) -> None:
        """Where that fails, the kernels are compiled on their first call."""
        with watched(self._is_over, self.close), suppress(OSError, RuntimeError, CancelledError):
            self._others.submit(_fill_the_cache, warm_up).result()


def _fill_the_cache(warm_up: WarmUp) -> None:
    gc.disable()  # Collecting would only cost time in a process that ends with the run.
    warm_up.run()
