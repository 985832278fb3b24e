"""Ticks as the whole numbers of a model, small enough for its solver.

Whatever does not lie on the grid is rounded down. So every valid balance stays in the model,
which never overrates an objective, and its bounds and proofs hold for the real line.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, isqrt, lcm, log2, sqrt

from cpmodel.target import Target, smallest
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.problem import Problem

# Under `confidence` a full station has about this many steps.
_STEPS_WITH_CONFIDENCE = 2**20
# A sum of squares stays below this, where a double holds a solver's bound exactly.
_LARGEST_SUM_OF_SQUARES = 2**52
# Every crew of up to ten divides this.
_MOST_PARTS = 2520
# More than the verifier's double precision can be off by.
_ROUNDING = Fraction(1, 2**48)


class TimeGrid:
    """The steps in which one model counts time."""

    def __init__(self, problem: Problem, target: Target, horizon: int, finest: int) -> None:
        """A full station gets at most `finest` steps."""
        self._problem = problem
        self._target = target
        self._finest = finest
        self.largest_crew = min(problem.largest_crew, target.most_operators(problem) or 10**9)
        self._crews = range(1, self.largest_crew + 1)
        if target.involves(Objective.SMOOTHNESS):
            finest = min(finest, isqrt(_LARGEST_SUM_OF_SQUARES // max(1, horizon)))
        if problem.z:
            finest = min(finest, _STEPS_WITH_CONFIDENCE)
        room = self._room(self.largest_crew)
        self.step = Fraction(1)
        """The ticks in one step of a load."""
        if room > finest or (problem.z and room > 0):
            self.step = Fraction(2) ** ceil(log2(room / finest))
        self.parts = 1
        """The parts of a step in which a need per operator is counted."""
        if self.step == 1 and target.involves_time:
            self.parts = min(lcm(*self._crews), _MOST_PARTS, max(1, finest // max(1, ceil(room))))
        self.capacities = [0, *(floor(self._room(crew) / self.step) for crew in self._crews)]
        """The most steps that fit a station, by its number of operators."""
        self.capacity = self.capacities[-1]

    @property
    def pace_step(self) -> Fraction:
        return self.step / self.parts

    @property
    def is_exact(self) -> bool:
        """Whether loads and needs per operator are what they are on the real line."""
        divides = not self._target.involves_time or not any(map(self.remainder, self._crews))
        return self.step == 1 and not self._problem.z and divides

    def steps(self, ticks: int) -> int:
        """A task that fits no station is cut short, to a size that still fits none."""
        return min(ticks * self.step.denominator // self.step.numerator, self.capacity + 1)

    def variance(self, task: int) -> int:
        """The square of the margin that the task needs when it is alone."""
        margin = Fraction(self._problem.z) * self._problem.tasks[task].sd / self.step
        return min(floor(margin**2), (self.capacity + 1) ** 2)

    def remainder(self, crew: int) -> int:
        """The most that is lost when a need, in parts, is divided among a crew."""
        return crew - 1 if self.parts % crew else 0

    @cached_property
    def pace_error(self) -> int:
        """A real need per operator is at most this many parts above the model's."""
        tasks = len(self._problem.tasks)
        error = int(any(map(self.remainder, self._crews)))
        if self.step > 1:
            error += tasks * self.parts
        if self._problem.z:
            error += (isqrt(tasks) + 2) * self.parts
        return error

    def in_ticks(self, parts: int, power: int = 1) -> Value:
        """A bound on a need per operator, or on a sum of their squares, for the real line."""
        ticks = parts * self.pace_step**power
        if self._problem.z:
            return float(ticks * (1 - _ROUNDING))
        return ticks.numerator if ticks.denominator == 1 else ticks

    def coarsened(
        self, amounts: Sequence[int], limits: Sequence[int]
    ) -> tuple[list[int], list[int]]:
        """Any other amounts and their rising limits, rounded down as far as the solver needs."""
        most = min(limits[-1], sum(amounts))
        step = max(1, -(-most // self._finest))
        steps = [min(amount // step, most // step + 1) for amount in amounts]
        return steps, [min(limit, most) // step for limit in limits]

    def _room(self, crew: int) -> Fraction:
        """The most need in ticks that a crew can take on."""
        problem = self._problem
        if not problem.z:
            allowed = self._target.most_steps(Objective.CYCLE, Fraction(1, crew))
            return Fraction(smallest(problem.capacity(crew), allowed) or 0)
        cycles = (problem.cycle_limit, self._target.most.get(Objective.CYCLE))
        rooms = [crew * Fraction(cycle) for cycle in cycles if cycle is not None]
        return min([self._need_of_all, *rooms]) * (1 + _ROUNDING)

    @cached_property
    def _need_of_all(self) -> Fraction:
        problem = self._problem
        deviation = sqrt(sum(task.sd**2 for task in problem.tasks))
        work = sum(longest for _, longest in problem.time_ranges)
        return work + Fraction(problem.z * deviation)
