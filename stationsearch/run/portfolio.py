"""Shares the threads among several searchers, in slices, by what each is likely to achieve."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property, partial
from typing import Protocol, runtime_checkable

from rulelang.support import Support
from stationsearch.run.compiling import Compiling
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp

_IDLE_SECONDS = 0.02


class Searcher(Protocol):
    """A search that works in slices. Their seconds are counted from steps, so runs repeat."""

    name: str
    """What it offers its balances as; no two searchers of a portfolio have the same."""
    support: Support
    """It is left out of a problem that this does not cover."""

    def share(self, goal: Goal) -> float:
        """Its claim on the time, beside the others' claims; 0 where it cannot help."""

    def slices(self, goal: Goal) -> Iterator[float]:
        """Work on the goal, announcing each slice of work by its seconds before doing it."""


@runtime_checkable
class Compiled(Protocol):
    """What a searcher with kernels has besides."""

    def warm_ups(self, goal: Goal) -> Sequence[WarmUp]:
        """Those of the kernels that its slices may call for this goal, on this line."""


class _Account:
    """One searcher's work on one goal."""

    def __init__(self, searcher: Searcher, goal: Goal) -> None:
        self.goal = goal
        self.slices = searcher.slices(goal)
        self.booked = next(self.slices, None)
        """Seconds used and announced; none once it has nothing more to try."""
        self._searcher = searcher

    @cached_property
    def warm_ups(self) -> Sequence[WarmUp]:
        return self._searcher.warm_ups(self.goal) if isinstance(self._searcher, Compiled) else ()


class Portfolio:
    """Searchers that take turns on the threads of one run."""

    def __init__(self, incumbent: Incumbent, searchers: Sequence[Searcher]) -> None:
        self._incumbent = incumbent
        self._idle = [each for each in searchers if each.support.covers(incumbent.problem)]
        self._count = len(self._idle)
        self._accounts: dict[Searcher, _Account] = {}
        self._lock = threading.Lock()

    def run(self, threads: int) -> None:
        """Until the run is over, or no searcher has anything left to try."""
        count = max(1, min(threads, self._count))
        with (
            closing(Compiling(self._incumbent, count)) as compiling,
            ThreadPoolExecutor(count, thread_name_prefix="taktline-search") as pool,
        ):
            for worker in [pool.submit(self._work, compiling) for _ in range(count)]:
                worker.result()

    def _work(self, compiling: Compiling) -> None:
        incumbent = self._incumbent
        try:
            while not incumbent.is_over:
                with self._lock:
                    is_at_rest = len(self._idle) == self._count and not compiling.is_busy
                    turn = self._next(incumbent.goal(), compiling)
                if turn:
                    turn()
                elif is_at_rest:
                    return
                else:
                    incumbent.wait(_IDLE_SECONDS)
        except BaseException:
            incumbent.stop()
            raise

    def _next(self, goal: Goal, compiling: Compiling) -> Callable[[], None] | None:
        """A turn for the idle searcher that is furthest behind its share: a slice, or compiling.

        One whose kernels other threads are compiling is passed over.
        """
        lags = {}
        for searcher in self._idle:
            account = self._accounts.get(searcher)
            if account is None or not account.goal.is_like(goal):
                account = self._accounts[searcher] = _Account(searcher, goal)
            if account.booked is not None and (share := searcher.share(goal)):
                lags[searcher] = account.booked / share
        for searcher in sorted(lags, key=lags.__getitem__):
            missing = compiling.missing(self._accounts[searcher].warm_ups)
            if not missing:
                self._idle.remove(searcher)
                return partial(self._advance, searcher)
            for warm_up in missing:
                if turn := compiling.begin(warm_up, self._part_that_needs(warm_up, goal)):
                    return turn
        return None

    def _part_that_needs(self, warm_up: WarmUp, goal: Goal) -> float:
        """Of all the shares, the part whose searchers cannot work without it."""
        shares = {
            account: searcher.share(goal)
            for searcher, account in self._accounts.items()
            if account.booked is not None
        }
        waiting = (share for each, share in shares.items() if share and warm_up in each.warm_ups)
        return sum(waiting) / (sum(shares.values()) or 1)

    def _advance(self, searcher: Searcher) -> None:
        account, best = self._accounts[searcher], self._incumbent.best
        seconds = next(account.slices, None)
        if seconds is None or account.booked is None:
            account.booked = None
        else:
            made_progress = (
                self._incumbent.best is not best and self._incumbent.found_by == searcher.name
            )
            account.booked = account.booked * (1 - TUNING.reward * made_progress) + seconds
        with self._lock:
            self._idle.append(searcher)
