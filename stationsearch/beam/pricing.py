"""Turns the covering program's prices into bounds, and into weightings for the beams."""

from collections.abc import Generator, Iterator
from math import floor

import numpy as np

from rulelang.figures import Value
from rulelang.objectives import Objective
from stationsearch.beam import SUPPORT
from stationsearch.beam.covering import CoveringProgram, warm_up_covering
from stationsearch.beam.directed import DirectedInstance
from stationsearch.beam.followers import followers_of, tails
from stationsearch.context import Prices, SearchContext
from stationsearch.run.incumbent import Goal
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp

_MOST_TASKS_FOR_ENDS = 300
_ENDS_A_DIRECTION = 14


class Pricing:
    """The searcher that solves the covering program."""

    name = "pricing"
    support = SUPPORT

    def __init__(self, context: SearchContext, seed: int) -> None:
        self._context = context
        self._incumbent = context.incumbent
        self._chance = np.random.default_rng(seed)

    def share(self, goal: Goal) -> float:
        context = self._context
        is_counted = goal.value is not None and goal.objective.is_about_capacity
        is_coarse = context.tasks_a_station <= TUNING.most_tasks_a_station_for_covering
        # With routes, the tasks to cover are not known.
        return (
            0
            if context.problem.optional_tasks or not (is_counted and is_coarse)
            else TUNING.covering_share
        )

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        return [warm_up_covering]

    def slices(self, goal: Goal) -> Iterator[float]:
        context = self._context
        size = len(context.problem.tasks)
        yield size * 3e-4  # Most lines are settled before this would pay.
        line = DirectedInstance(
            context.instance(frozenset(range(size))), backward=False, preferences_are_rules=False
        )
        priced = None
        while priced is None or goal.objective == Objective.CYCLE:
            cycle = self._cycle(goal)
            if cycle < max(1, line.times.max()):
                return
            if cycle != priced and not (yield from self._price(line, goal, cycle)):
                return
            priced = cycle
            yield size * 3e-4

    def _cycle(self, goal: Goal) -> Value:
        """The cycle at which a better balance is sought."""
        best = self._incumbent.goal_like(goal).value
        if goal.objective == Objective.CYCLE and best is not None:
            return self._context.just_below(best)
        return self._context.limits(goal).cycle

    def _price(
        self, line: DirectedInstance, goal: Goal, cycle: Value
    ) -> Generator[float, None, bool]:
        context, size = self._context, len(line.times)
        program = CoveringProgram(line, float(cycle))
        if not (whole := (yield from program.prices(np.ones(size)))):
            return False
        context.prices = (Prices(line.instance, cycle, None, whole),)
        needed = -(-int(whole[0].sum()) // whole[1])
        if goal.objective != Objective.CYCLE:
            self._incumbent.raise_bound(goal.settled, needed)
        elif needed > context.limits(goal).stations:
            self._incumbent.raise_bound(goal.settled, context.just_above(cycle))

        # What a beam has left to place is one end of the line, for which other prices tell more.
        has_ends = size <= _MOST_TASKS_FOR_ENDS and not line.is_u_line
        for backward in (False, True) if has_ends else ():
            seen = DirectedInstance(line.instance, backward=backward, preferences_are_rules=False)
            work_after = tails(followers_of(seen), line.times, floor(cycle))
            ranks = np.argsort(np.argsort(work_after + self._chance.random(size))) / size
            prices = []
            for part in np.linspace(0.45, 0.95, _ENDS_A_DIRECTION):
                is_left = ranks + 0.1 * self._chance.standard_normal(size) < part
                if self._cycle(goal) != cycle:
                    return True
                if weighting := (yield from program.prices(is_left + 0.05)):
                    prices.append(Prices(line.instance, cycle, backward, weighting))
            context.prices += tuple(prices)
        return True
