"""Runs a heuristic that needs a cycle on problems that may ask for the shortest one."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import ceil, inf, sqrt

from rulelang.balance import Balance
from rulelang.constraints import LineLimit
from rulelang.figures import Figures
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.verifier import breaches
from stationsearch.bounds import LowerBounds
from stationsearch.run.incumbent import TOLERANCE, Incumbent

Heuristic = Callable[[Fraction], Iterable[Balance]]
"""Its balances at a cycle. They are valid but for the limits on the whole line."""

_MOST_CYCLES = 40


class Trials:
    """Runs of a heuristic at several cycles, and the best balance among them."""

    def __init__(self, incumbent: Incumbent, method: str) -> None:
        self._incumbent = incumbent
        self._method = method
        self._line_limits = [c for c in incumbent.problem.constraints if isinstance(c, LineLimit)]
        self.best: Figures | None = None
        """Of these trials alone, so that they go the same way whatever else has been found."""
        self.best_cycle = _longest_cycle(incumbent.problem)
        """The cycle that the heuristic was given when it made `best`."""

    def run(self, heuristic: Heuristic, most_gains: int = _MOST_CYCLES) -> None:
        """Try the longest cycle, and bisect below it where a short cycle comes before few staff."""
        problem = self._incumbent.problem
        high = self.at(heuristic, _longest_cycle(problem))
        counts = (name for name in problem.objectives if name.is_about_capacity)
        if high is None or next(counts, None) != Objective.CYCLE:
            return
        step = Fraction(TOLERANCE / problem.tick if problem.z else 1) / problem.largest_crew**2
        staff = (problem.most_stations or len(problem.tasks)) * problem.largest_crew
        low = (ceil(LowerBounds(problem).least_work / (staff * step)) - 1) * step
        # The answer is seldom far above the even share, so creep up from there.
        stride = (max(longest for _, longest in problem.time_ranges) // 4 // step + 1) * step
        for _ in range(_MOST_CYCLES):
            if min(high, high - low) <= step or not most_gains or self._incumbent.is_over:
                return
            cycle = max(step, min(low + stride, low + ceil((high - low) / step) // 2 * step))
            if (reached := self.at(heuristic, cycle)) is None:
                low, stride = cycle, 2 * stride
            else:
                high, most_gains = reached, most_gains - 1

    def at(self, heuristic: Heuristic, cycle: Fraction) -> Fraction | None:
        """Offer the balances that keep the limits, and return the shortest cycle among them."""
        problem = self._incumbent.problem
        reached = []
        for balance in heuristic(cycle):
            is_too_long = len(balance.stations) > (problem.most_stations or inf)
            if is_too_long or balance.operators > (problem.most_operators or inf):
                continue
            figures = Figures(problem, balance)
            if any(next(breaches(limit, figures), None) for limit in self._line_limits):
                continue
            reached.append(Fraction(figures.cycle))
            if self.best is None or figures.score < self.best.score:
                self.best, self.best_cycle = figures, cycle
                self._incumbent.offer(balance, self._method)
        return min(reached, default=None)


def _longest_cycle(problem: Problem) -> Fraction:
    """The limit, or else one in which a single operator could do everything."""
    if problem.cycle_limit is not None:
        return problem.cycle_limit
    margin = problem.z * sqrt(sum(task.sd**2 for task in problem.tasks)) if problem.z else 0
    return Fraction(problem.capacity() + ceil(2 * margin) + 1)
