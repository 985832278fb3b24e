"""Lowers the incumbent's current goal with a solver, until it is proved or the goal moves."""

from collections.abc import Sequence
from contextlib import suppress
from math import sqrt

from cpmodel.builder import AbandonedError
from cpmodel.cuts import Cut, cuts_against
from cpmodel.model import LineModel
from cpmodel.solver import Outcome, Solver
from cpmodel.target import Target
from rulelang.figures import Figures, Value
from rulelang.problem import Problem
from stationsearch.run.incumbent import TOLERANCE, EngineError, Goal, Incumbent


def optimise(incumbent: Incumbent, solver: Solver, method: str) -> bool:
    """Returns whether the solver gave up while the goal still stood. Raises `TooLargeError`."""
    optimisation = _Optimisation(incumbent, solver, method)
    with suppress(AbandonedError):
        optimisation.run()
    return not optimisation.should_stop()


class _Optimisation:
    """A series of models for one goal.

    The first admits the best balance, as its hint. If that model is exact, it settles the goal. If
    it is rounded, models follow that ask for strictly better, and that exclude whatever the exact
    figures have turned down, until one is infeasible.
    """

    def __init__(self, incumbent: Incumbent, solver: Solver, method: str) -> None:
        self._incumbent = incumbent
        self._problem = incumbent.problem
        self._solver = solver
        self._method = method
        self._goal = incumbent.goal()
        self._value = self._goal.value
        """The best value that the solver knows of."""
        self._is_offering = False
        self._has_stopped = False
        self._cuts: dict[Cut, None] = {}

    def run(self) -> None:
        is_strict = False
        while not self.should_stop():
            cut_count, value = len(self._cuts), self._value
            outcome = self._solve(is_strict)
            if outcome == "infeasible":
                self._report_nothing_better()
            has_moved = not is_strict or (len(self._cuts), self._value) != (cut_count, value)
            if outcome != "finished" or not has_moved:
                return
            is_strict = True

    def on_solution(self, values: Sequence[int]) -> None:
        figures = Figures(self._problem, self._model.balance(values))
        cuts = cuts_against(figures, self._target)
        self._cuts |= dict.fromkeys(cuts)
        self._is_offering = True
        is_best = self._incumbent.offer_if_valid(figures.balance, self._method)
        # The first balance allows a much smaller model, so that one ends this optimisation.
        if is_best and self._value is not None:
            self._value = figures.value(self._goal.objective)
        self._is_offering = False

    def on_bound(self, bound: int) -> None:
        objective = self._goal.objective
        real = self._model.objectives.real_bound(objective, bound)
        # What lies past the target's limit is not in the model.
        real = min(real, self._target.most.get(objective, real))
        self._incumbent.raise_bound(self._goal.settled, real)

    def should_stop(self) -> bool:
        if self._incumbent.is_over:
            self._has_stopped = True
        elif not self._has_stopped:
            value, goal = self._value, self._incumbent.goal()
            is_overtaken = goal.value != value and not self._is_offering and value == self._value
            self._has_stopped |= goal.settled != self._goal.settled or is_overtaken
        return self._has_stopped

    def _solve(self, is_strict: bool) -> Outcome:
        best, goals = self._incumbent.snapshot()
        level = len(self._goal.settled)
        if goals[level].settled != self._goal.settled:
            raise AbandonedError
        self._target = goal_target(self._problem, goals[: level + 1], is_strict)
        start = best.balance if best and not is_strict else None
        self._model = LineModel(
            self._problem, self._target, self._solver.style, start, self.should_stop
        )
        self._model.exclude(self._cuts)
        return self._solver.solve(self._model, self)

    def _report_nothing_better(self) -> None:
        most = self._target.most.get(self._goal.objective)
        if most is None:
            self._incumbent.prove_infeasible()
        elif self._target.is_strict:
            self._incumbent.raise_bound(self._goal.settled, most)
        else:
            raise EngineError(f"`{self._method}` calls a model with a verified balance infeasible")


def goal_target(problem: Problem, goals: list[Goal], is_strict: bool = False) -> Target:
    """The last of the goals is the one to lower."""
    goal = goals[-1]
    most = {g.objective: g.value for g in goals if g.value is not None}
    if is_strict and goal.value is not None:
        most[goal.objective] = _worth_beating(problem, goal, goal.value)
    return Target(goal.objective, most, {g.objective: g.bound for g in goals}, is_strict)


def _worth_beating(problem: Problem, goal: Goal, value: Value) -> Value:
    """Under `confidence`, a bound that is a little below the value already proves it."""
    if not problem.z or not goal.objective.time_power:
        return value
    length = sqrt(value) if goal.objective.time_power == 2 else float(value)
    leeway = 0.9 * TOLERANCE / problem.tick
    if leeway < length * 1e-13:
        return value
    return max(0.0, length - leeway) ** goal.objective.time_power
