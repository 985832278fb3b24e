"""Turns the covering program's prices into bounds, and into weightings for the beams."""

from collections.abc import Generator, Iterator
from math import floor

import numpy as np

from rulelang.figures import Value
from stationsearch.beam.covering import CoveringProgram
from stationsearch.beam.followers import followers_of, tails
from stationsearch.beam.line import Line
from stationsearch.incumbent import Goal
from stationsearch.workbench import Prices, Workbench

_MOST_TASKS_A_STATION = 4.2
_MOST_TASKS_FOR_ENDS = 300
_ENDS_A_DIRECTION = 14


class Pricing:
    name = "pricing"

    def __init__(self, bench: Workbench, seed: int) -> None:
        self._bench = bench
        self._incumbent = bench.incumbent
        self._chance = np.random.default_rng(seed)

    def share(self, goal: Goal) -> float:
        bench = self._bench
        is_counted = goal.value is not None and goal.objective in ("stations", "operators", "cycle")
        is_coarse = bench.tasks_a_station <= _MOST_TASKS_A_STATION
        # With routes, the tasks to cover are not known.
        return 0 if bench.problem.optional_tasks or not (is_counted and is_coarse) else 1.5

    def slices(self, goal: Goal) -> Iterator[float]:
        bench = self._bench
        size = len(bench.problem.tasks)
        yield size * 3e-4  # Most lines are settled before this would pay.
        line = Line(bench.layout(frozenset(range(size))), backward=False, wishes_are_rules=False)
        priced = None
        while priced is None or goal.objective == "cycle":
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
        if goal.objective == "cycle" and best is not None:
            return self._bench.just_below(best)
        return self._bench.frame(goal).cycle

    def _price(self, line: Line, goal: Goal, cycle: Value) -> Generator[float, None, bool]:
        bench, size = self._bench, len(line.times)
        program = CoveringProgram(line, float(cycle))
        if not (whole := (yield from program.prices(np.ones(size)))):
            return False
        bench.prices = (Prices(line.layout, cycle, None, whole),)
        needed = -(-int(whole[0].sum()) // whole[1])
        if goal.objective != "cycle":
            self._incumbent.raise_bound(goal.settled, needed)
        elif needed > bench.frame(goal).stations:
            self._incumbent.raise_bound(goal.settled, bench.just_above(cycle))

        # What a beam has left to place is one end of the line, for which other prices tell more.
        for backward in (False, True) if size <= _MOST_TASKS_FOR_ENDS else ():
            seen = Line(line.layout, backward=backward, wishes_are_rules=False)
            work_after = tails(followers_of(seen), line.times, floor(cycle))
            ranks = np.argsort(np.argsort(work_after + self._chance.random(size))) / size
            prices = []
            for part in np.linspace(0.45, 0.95, _ENDS_A_DIRECTION):
                is_left = ranks + 0.1 * self._chance.standard_normal(size) < part
                if self._cycle(goal) != cycle:
                    return True
                if weighting := (yield from program.prices(is_left + 0.05)):
                    prices.append(Prices(line.layout, cycle, backward, weighting))
            bench.prices += tuple(prices)
        return True
