"""The two-sided beam as a searcher: ever wider passes, each asking for a better balance."""

from collections.abc import Generator, Iterator
from functools import cached_property, lru_cache
from itertools import count, islice

import numpy as np

from rulelang.balance import Balance
from rulelang.constraints import MoveLimit
from rulelang.support import WITH_TWO_SIDES
from stationsearch.context import SearchContext
from stationsearch.routes import every_set_of_routes, short_routes
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.method import Options
from stationsearch.run.portfolio import Searcher
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp, compiles, tiny_run
from stationsearch.two_sided.attempt import (
    STEPS_A_SLICE,
    Attempt,
    DirectedLine,
    Effort,
    Limits,
    needs_the_verifier,
)
from stationsearch.two_sided.filling import extend

_SECONDS_A_SLICE = 0.015
# With more sets of routes than this, some are drawn, and nothing is proved.
_MOST_ROUTES = 32


def sided_beams(incumbent: Incumbent, options: Options) -> list[Searcher]:
    """At least one from each end of the line."""
    context = SearchContext(incumbent)
    seeds = range(1024 * options.seed, 1024 * options.seed + min(max(2, options.workers), 4))
    return [SidedBeam(context, seed) for seed in seeds]


class SidedBeam:
    """Lowers any objective of a two-sided line, and proves it where a pass had to cut nothing."""

    support = WITH_TWO_SIDES

    def __init__(self, context: SearchContext, seed: int) -> None:
        self.name = f"two-sided beam {seed}"
        self._incumbent, self._problem = context.incumbent, context.problem
        self._seeds = count(seed * 2**20)
        self._halt = np.frombuffer(self._incumbent.halt, np.uint8)
        self._directed = lru_cache(_MOST_ROUTES)(
            lambda performed: DirectedLine(context.instance(performed), backward=seed % 2 == 1)
        )

    def share(self, goal: Goal) -> float:
        is_blind = needs_the_verifier(self._problem, self._limits(goal, 0))
        return TUNING.blind_sided_beam_share if is_blind else 1

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        return [warm_up_sided_beam]

    def slices(self, goal: Goal) -> Iterator[float]:
        yield 0
        for effort in map(Effort, count()):
            low = int(goal.bound)
            while True:
                goal = self._incumbent.goal_like(goal)
                low = max(low, int(goal.bound))
                if goal.value is not None and low >= goal.value:
                    break
                target = self._target(goal, low)
                if not (yield from self._ask(goal, target, effort)):
                    if target is None:
                        break
                    low = target + 1
                yield 0
            yield 0

    def _target(self, goal: Goal, low: int) -> int | None:
        """The value to ask for: by bisection, where the beam steers by the objective."""
        if goal.value is None:
            return None
        if needs_the_verifier(self._problem, self._limits(goal, 0)):
            return int(goal.value) - 1
        return (low + int(goal.value) - 1) // 2

    def _limits(self, goal: Goal, target: int | None) -> Limits:
        limits = {name: int(value) for name, value in goal.settled_values(self._problem).items()}
        return limits if target is None else limits | {goal.objective: target}

    @cached_property
    def _all_routes(self) -> list[frozenset[int]] | None:
        return every_set_of_routes(self._problem, _MOST_ROUTES)

    def _ask(self, goal: Goal, target: int | None, effort: Effort) -> Generator[float, None, bool]:
        """One pass on each set of routes. Returns whether the best balance got better."""
        limits = self._limits(goal, target)
        routes, is_exhaustive, has_improved = self._all_routes, True, False
        if routes is None:
            drawn = (short_routes(self._problem, seed) for seed in (0, next(self._seeds) + 1))
            routes, is_exhaustive = [each for each in drawn if each], False
        goes_on = needs_the_verifier(self._problem, limits) and target is not None
        for performed in routes:
            directed = self._directed(performed)
            attempt = Attempt(directed, limits, effort, next(self._seeds), self._halt)
            for balance in attempt.run():
                if balance is not None:
                    has_improved |= self._offer(balance)
                    if not goes_on and (has_improved or self._is_reached(goal, target)):
                        return True
                if attempt.steps >= STEPS_A_SLICE:
                    yield _SECONDS_A_SLICE * attempt.steps / STEPS_A_SLICE
                    attempt.steps = 0
                    if not goes_on and self._is_reached(goal, target):
                        return True
            is_exhaustive &= not attempt.is_cut
            yield _SECONDS_A_SLICE * (0.1 + attempt.steps / STEPS_A_SLICE)
        if is_exhaustive:
            self._report_none_better(goal, target)
        return has_improved

    def _is_reached(self, goal: Goal, target: int | None) -> bool:
        value = self._incumbent.goal_like(goal).value
        return value is not None and target is not None and value <= target

    def _offer(self, balance: Balance) -> bool:
        if self._problem.all(MoveLimit):
            return self._incumbent.offer_if_valid(balance, self.name)
        return self._incumbent.offer(balance, self.name)

    def _report_none_better(self, goal: Goal, target: int | None) -> None:
        """Every balance within the limits has been offered, or one as good."""
        best, goals = self._incumbent.snapshot()
        now = next((each for each in goals if each.is_like(goal)), None)
        if best is None:
            self._incumbent.prove_infeasible()
        elif now and now.value is not None and target is not None:
            self._incumbent.raise_bound(goal.settled, min(now.value, target + 1))


@compiles(extend)
def warm_up_sided_beam() -> None:
    incumbent = tiny_run("layout two-sided")
    list(islice(SidedBeam(SearchContext(incumbent), 0).slices(incumbent.goal()), 2))
