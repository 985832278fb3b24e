"""What one model is asked for: an objective to lower, within limits on the objectives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor

from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.horizon import station_horizon


@dataclass(frozen=True)
class Target:
    """An objective to lower within limits. With no objective, any valid balance will do."""

    objective: Objective | None = None
    most: Mapping[Objective, Value] = field(default_factory=dict)
    least: Mapping[Objective, Value] = field(default_factory=dict)
    """Known bounds. A balance that is below one counts as reaching it."""
    is_strict: bool = False
    """Whether `objective` must stay below its `most`, which it may otherwise reach."""

    def involves(self, objective: Objective) -> bool:
        return objective == self.objective or objective in self.most

    @property
    def involves_time(self) -> bool:
        return any(objective.time_power for objective in Objective if self.involves(objective))

    def allows(self, objective: Objective, value: Value) -> bool:
        if objective not in self.most:
            return True
        most = self.most[objective]
        return value < most if self.is_strict and objective == self.objective else value <= most

    def most_steps(self, objective: Objective, step: Fraction | int = 1) -> int | None:
        """The largest whole number of steps that the limit on an objective allows."""
        if objective not in self.most:
            return None
        steps = Fraction(self.most[objective]) / step
        return ceil(steps) - 1 if self.is_strict and objective == self.objective else floor(steps)

    def least_steps(self, objective: Objective, step: Fraction | int = 1) -> int:
        return floor(Fraction(self.least.get(objective, 0)) / step)

    def most_operators(self, problem: Problem) -> int | None:
        return smallest(self.most_steps(Objective.OPERATORS), problem.most_operators)

    def horizon(self, problem: Problem) -> int:
        """How many stations the model needs."""
        if problem.two_sided:
            enough = station_horizon(problem, self.most_steps(Objective.OPERATORS))
            needed = max(enough, self.least_steps(Objective.STATIONS))
            return smallest(needed, self.most_steps(Objective.STATIONS)) or 0
        counts = self.most_steps(Objective.STATIONS), self.most_steps(Objective.OPERATORS)
        known = self.least_steps(Objective.STATIONS), self.least_steps(Objective.OPERATORS)
        return smallest(max(station_horizon(problem), *known), *counts) or 0


def smallest(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)
