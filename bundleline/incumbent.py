"""The best allocation so far and the bounds, as the objectives are taken one after the other."""

from dataclasses import dataclass
from fractions import Fraction
from time import monotonic

import numpy as np

from bundleline import verifier
from bundleline.floor import Allocation, Floor, Measure
from bundleline.jobs import NOISE, Jobs, Plan
from bundleline.shares import allocation_of
from stationsearch.run.gap import NO_GAP, is_within

TAKT_GAP = 0.001
"""A takt counts as optimal within so much of its bound."""


@dataclass(frozen=True)
class Verified:
    """An allocation that has passed the verifier."""

    allocation: Allocation
    measures: dict[Measure, Fraction | int]
    plan: Plan


@dataclass(frozen=True)
class Goal:
    """How an objective stands. The bound holds within what the objectives before it allow."""

    objective: Measure
    value: float | None
    bound: float
    is_proved: bool
    is_within_gap: bool


class Incumbent:
    """Verifies each plan that is offered, and keeps the best. Other threads may read it."""

    def __init__(self, floor: Floor, enough: float = 0, gap: Fraction = NO_GAP) -> None:
        self.enough = enough
        """A value of the objective that need not be bettered."""
        self.gap = gap
        """An objective within so many percent of its bound gets no more time."""
        self.improved_at: float | None = None
        """What `monotonic` read at the last improvement."""
        self.floor = floor
        """With a limit for each objective that is settled."""
        self.best: Verified | None = None
        self.is_infeasible = False
        self._objectives = floor.objectives
        self._stage = 0
        self._bounds = dict.fromkeys(floor.objectives, 0.0)
        self._shortest_takt: Fraction | int | None = None

    @property
    def objective(self) -> Measure:
        return self._objectives[min(self._stage, len(self._objectives) - 1)]

    @property
    def goal(self) -> Goal:
        return self.goals[self._objectives.index(self.objective)]

    @property
    def goals(self) -> list[Goal]:
        best, goals = self.best, []
        for objective, bound in self._bounds.items():
            value = None if best is None else best.measures[objective]
            reached = value
            if objective == "takt":
                reached = value if self._shortest_takt is None else self._shortest_takt
                is_proved = reached is not None and reached <= bound * (1 + TAKT_GAP)
            else:
                is_proved = value is not None and value <= bound
            figure = None if value is None else float(value)
            is_near = is_within(self.gap, reached, Fraction(bound)) if bound < np.inf else False
            goals.append(Goal(objective, figure, bound, is_proved, is_near))
        return goals

    def offer(self, jobs: Jobs, plan: Plan, evenly: bool = False) -> bool:
        """Whether the plan, with its best shares, keeps every rule and is the best so far."""
        found = verified(jobs, self.floor, plan, evenly)
        if found is None or (self.best and self._rank(found) > self._rank(self.best)):
            return False
        is_better = self.best is None or self._rank(found) < self._rank(self.best)
        self.best = found
        if is_better:
            self.improved_at = monotonic()
        self._check_bounds()
        return is_better

    def prove(self, bound: float) -> None:
        """Raise the bound of the objective at hand. `inf` says that there is no allocation."""
        most = self.floor.limits.get(self.objective, np.inf)
        self._bounds[self.objective] = max(self._bounds[self.objective], bound)
        self.is_infeasible |= bound == np.inf or bound > most * (1 + NOISE)
        self._check_bounds()

    def settle(self) -> None:
        """Hold the objective at hand at its best value, and go on to the next."""
        assert self.best
        value = self.best.measures[self.objective]
        if self.objective == "takt":
            self._shortest_takt = value
            value *= 1 + self.floor.tolerance
        self.floor = self.floor.limited(self.objective, value)
        self._stage += 1

    def withdraw_proofs(self) -> None:
        self._bounds, self.is_infeasible = dict.fromkeys(self._objectives, 0.0), False

    def _rank(self, found: Verified) -> list[Fraction | int]:
        return [found.measures[each] for each in (*self._objectives[self._stage :], "takt")]

    def _check_bounds(self) -> None:
        if self.best and any(
            self.is_infeasible or self.best.measures[objective] < bound * (1 - NOISE)
            for objective, bound in self._bounds.items()
        ):
            raise RuntimeError("a verified allocation refutes a bound")


def verified(jobs: Jobs, floor: Floor, plan: Plan, evenly: bool = False) -> Verified | None:
    """The plan with its best shares, if that keeps every rule and limit of the floor."""
    allocation = allocation_of(jobs, plan, evenly)
    if allocation is None or verifier.breaches(floor, allocation):
        return None
    plan = np.zeros_like(plan)
    for operator, operation in allocation:
        plan[operator, jobs.job_of[operation]] = True
    return Verified(allocation, verifier.measures(floor, allocation), plan)
