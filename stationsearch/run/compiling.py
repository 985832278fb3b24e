"""The compiling of one run: one warm-up at a time in this process, and any more in others.

Numba compiles one kernel at a time in a process. The others leave their code in the cache.
"""

import gc
from collections.abc import Callable, Iterable
from concurrent.futures import wait
from contextlib import suppress
from functools import partial

from stationsearch.run.clock import COMPILING
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp
from stationsearch.run.worker_processes import WorkerProcesses

_POLL_SECONDS = 0.05


class Compiling:
    """Hands out each warm-up once. Threads may run them at once, but must ask in turn."""

    def __init__(self, incumbent: Incumbent, threads: int) -> None:
        self._threads = threads
        self._others = WorkerProcesses(threads)
        self._incumbent = incumbent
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

        `share` is the part of the run's time that is due to the searchers that need it.
        """
        if warm_up in self._begun:
            return None
        if self._here is None or self._here in self._done:
            self._here, turn = warm_up, partial(self._run_here, warm_up)
        elif warm_up.can_run_elsewhere:
            turn = partial(self._run_elsewhere, warm_up, share)
        else:
            return None
        self._begun.add(warm_up)
        return turn

    def _run_here(self, warm_up: WarmUp) -> None:
        """It holds up all the Python code of this process, so the clock stops."""
        with COMPILING.taking(1):
            warm_up.run()
        self._done.add(warm_up)

    def _run_elsewhere(self, warm_up: WarmUp, share: float) -> None:
        """Where that fails, the kernels are compiled on their first call."""
        incumbent, clock = self._incumbent, self._incumbent.clock
        with suppress(RuntimeError):  # Another thread has seen the end of the run, and closed.
            job = self._others.submit(_fill_the_cache, warm_up)
            while not (job.done() or incumbent.is_over):
                is_early = clock.elapsed < TUNING.time_to_lend_a_thread * clock.limit
                with COMPILING.taking(share if is_early else max(share, 1 / self._threads)):
                    wait([job], _POLL_SECONDS)
        if incumbent.is_over:
            self.close()
        self._done.add(warm_up)


def _fill_the_cache(warm_up: WarmUp) -> None:
    gc.disable()  # Collecting would only cost time in a process that ends with the run.
    warm_up.run()
