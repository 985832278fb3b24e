"""Shares the threads among several searchers, in slices, by what each is likely to achieve."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from rulelang.support import Support
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.tuning import TUNING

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


class _Account:
    """One searcher's work on one goal."""

    def __init__(self, searcher: Searcher, goal: Goal) -> None:
        self.goal = goal
        self.slices = searcher.slices(goal)
        self.booked = next(self.slices, None)
        """Seconds used and announced; none once it has nothing more to try."""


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
        with ThreadPoolExecutor(threads, thread_name_prefix="taktline-search") as pool:
            for worker in [pool.submit(self._work) for _ in range(min(threads, self._count))]:
                worker.result()

    def _work(self) -> None:
        incumbent = self._incumbent
        try:
            while not incumbent.is_over:
                with self._lock:
                    searcher = self._next(incumbent.goal())
                    if searcher is None and len(self._idle) == self._count:
                        return
                if searcher is None:
                    incumbent.wait(_IDLE_SECONDS)
                else:
                    self._advance(searcher)
        except BaseException:
            incumbent.stop()
            raise

    def _next(self, goal: Goal) -> Searcher | None:
        """The idle searcher that is furthest behind its share."""
        lags = {}
        for searcher in self._idle:
            account = self._accounts.get(searcher)
            if account is None or not account.goal.is_like(goal):
                account = self._accounts[searcher] = _Account(searcher, goal)
            if account.booked is not None and (share := searcher.share(goal)):
                lags[searcher] = account.booked / share
        chosen = min(lags, key=lags.__getitem__, default=None)
        if chosen:
            self._idle.remove(chosen)
        return chosen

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
