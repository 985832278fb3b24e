"""The compiling of one run: one warm-up at a time in this process, and any more in others."""

from collections.abc import Callable, Iterable
from functools import partial

from stationsearch.run.clock import COMPILING
from stationsearch.run.warm_up import WarmUp


class Compiling:
    """Hands out each warm-up once. Threads may run them at once, but must ask in turn."""

    def __init__(self, is_over: Callable[[], bool]) -> None:
        self._is_over = is_over
        self._begun: set[WarmUp] = set()
        self._done: set[WarmUp] = set()
        self._here: WarmUp | None = None

    @property
    def is_busy(self) -> bool:
        return not self._begun <= self._done

    def missing(self, warm_ups: Iterable[WarmUp]) -> list[WarmUp]:
        unseen = [each for each in warm_ups if each not in self._done]
        self._done.update(each for each in unseen if each not in self._begun and each.is_compiled)
        return [each for each in unseen if each not in self._done]

    def begin(self, warm_up: WarmUp, part: float) -> Callable[[], None] | None:
        """What a thread must do to compile it; none if one is at it, or it has to wait.

        In this process it holds up all Python code, so the clock stops. In another, it takes only
        that `part` of the time from the search.
        """
        if warm_up in self._begun:
            return None
        if self._here is None or self._here in self._done:
            self._here, work, part = warm_up, warm_up.run, 1
        elif warm_up.can_run_elsewhere:
            work = partial(warm_up.run_elsewhere, self._is_over)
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
