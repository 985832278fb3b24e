"""The local search as a searcher of the portfolio: where its runs start, and how they cool."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from rulelang import logic
from rulelang.balance import Balance
from rulelang.constraints import MoveLimit
from rulelang.objectives import Objective
from rulelang.sorted_rules import SortedRules
from stationsearch.context import SearchContext
from stationsearch.jit.arrays import ints
from stationsearch.local_search import SUPPORT
from stationsearch.local_search.aims import Aim, aim_for, most_stations
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.flattening import flattened
from stationsearch.local_search.resizing import Resizer, held_back
from stationsearch.local_search.search import (
    WORK_PER_SECOND,
    LocalSearch,
    Run,
    warm_up_annealing,
    warm_up_packing,
)
from stationsearch.local_search.tables import new_workspace
from stationsearch.routes import short_routes
from stationsearch.run.incumbent import Goal
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp
from stationsearch.todays_line import todays_line

_SLICE_SECONDS = 0.015
_LEAST_SLICES = 8
# The first run's seconds: for each task, and in packing for each pair of them.
_SECONDS_A_TASK = 1e-4
_PACKING_SECONDS_A_PAIR = 1.5e-6
_GROWTH = 1.2


class Annealer:
    """Runs the local search again and again, for longer after each run that gains nothing."""

    support = SUPPORT

    def __init__(self, context: SearchContext, seed: int, *, repeatable: bool) -> None:
        """If it is `repeatable`, it cools by its work alone, and never by the clock."""
        self.name = f"annealing {seed}"
        self._context = context
        self._incumbent = context.incumbent
        self._problem = context.problem
        self._repeatable = repeatable
        self._chance = np.random.default_rng(seed)

    def share(self, goal: Goal) -> float:
        if goal.value is None or self._context.draft:
            return TUNING.mending_share
        if not goal.objective.is_about_capacity:
            return TUNING.soft_objective_share
        if self._context.tasks_a_station > TUNING.few_tasks_a_station:
            return TUNING.annealing_share
        return TUNING.packing_share[self._is_large]

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        return [warm_up_annealing, *[warm_up_packing] * self._may_pack(goal)]

    def slices(self, goal: Goal) -> Iterator[float]:
        yield _SLICE_SECONDS
        size, chance = len(self._problem.tasks), self._chance
        seconds, stride = size * _SECONDS_A_TASK, 0.5
        while True:
            goal, best = self._incumbent.goal_like(goal), self._incumbent.best
            aim = aim_for(self._problem, goal, self._most_stations, stride)
            start = self._start(aim)
            if start is None:
                yield seconds
            elif best and start is best.balance and self._should_pack(goal, start):
                seconds = max(seconds, size**2 * _PACKING_SECONDS_A_PAIR)
                discount = chance.uniform(0, 0.15) * (self._context.tasks_a_station < 2.5)
                run = self._search.packing(Candidate.of(start), aim, discount)
                yield from self._cool(run, goal, seconds, 0.011 * 2 ** chance.uniform(-1, 1), 0.002)
            else:
                run = self._search.annealing(self._fitted(start, aim), aim)
                hot = 10 ** chance.uniform(-2.2, -0.5)
                yield from self._cool(run, goal, seconds, hot, hot / 5)
            if self._incumbent.best is best:
                seconds, stride = _GROWTH * seconds, stride / 2

    def _cool(
        self, run: Run, goal: Goal, seconds: float, hot: float, cold: float
    ) -> Iterator[float]:
        """Offers each gain. A run for a cap ends once another searcher has moved that."""
        slice_seconds = min(_SLICE_SECONDS, seconds / _LEAST_SLICES)
        offered = run.value if run.packing else np.inf
        has_cap = not run.packing and (goal.value is None or goal.objective.is_about_capacity)
        for progress in self._schedule(goal, seconds, slice_seconds):
            work = int(slice_seconds * WORK_PER_SECOND)
            is_done = run.advance(hot * (cold / hot) ** progress, work)
            if not run.penalty and run.value < offered:
                offered = run.value
                self._offer(run.best.balance())
            yield slice_seconds
            if is_done or (has_cap and self._incumbent.goal_like(goal).value != goal.value):
                return
        if run.penalty:
            self._offer(run.best.balance())  # It may miss a bold aim, and still be the best yet.

    def _schedule(self, goal: Goal, seconds: float, slice_seconds: float) -> Iterator[float]:
        """From 0 to 1 over so much work; sooner where the time would run out while still hot."""
        clock = self._incumbent.clock
        if self._repeatable:
            seconds, available = min(seconds, clock.limit / 3), np.inf
        else:
            available = 0.97 * self._incumbent.seconds_for(goal) + slice_seconds
        start, worked, progress = clock.elapsed, 0.0, 0.0
        while progress < 1:
            yield progress
            worked += slice_seconds
            progress = max(worked / seconds, (clock.elapsed - start) / available)

    def _offer(self, balance: Balance) -> None:
        closed_up = Balance(tuple(station for station in balance.stations if station.tasks))
        if not self._incumbent.offer_if_valid(closed_up, self.name) and closed_up != balance:
            self._incumbent.offer_if_valid(balance, self.name)

    # ---- Setting up a run

    def _start(self, aim: Aim) -> Balance | None:
        """The best balance, or a beam's draft, or at times a plain cut through other routes."""
        best, draft = self._incumbent.best, self._context.draft
        draw = self._chance.random()
        if self._today and (
            self._problem.all(MoveLimit) or Objective.MOVES in (aim.objective, *aim.settled)
        ):
            if best is None or self._chance.random() < 0.4:
                return self._today
            draft = None
        if draft and (best is None or draw < 0.5) and draw < 0.9:
            return draft
        if best and (draw < 0.85 or not self._problem.optional_tasks):
            return best.balance
        performed = short_routes(self._problem, int(self._chance.integers(1, 2**30)))
        # Where no routes are found that fit together, the search must find them.
        instance = self._context.instance(performed or frozenset(range(len(self._problem.tasks))))
        if len(instance.order) < len(instance):
            return best.balance if best else None
        ends = np.cumsum(instance.declared_times[instance.order]) // max(1.0, 0.9 * aim.room[1])
        order = ints(instance.tasks)[instance.order]
        return Balance.of(np.split(order, np.flatnonzero(np.diff(ends)) + 1))

    def _fitted(self, start: Balance, aim: Aim) -> Candidate:
        line = Candidate.of(start)
        if aim.objective is None and self._chance.random() < 0.5:
            line = held_back(line, self._rules.windows, self._most_stations)
        return Resizer(self._search, self._chance).fitted(line, aim)

    def _may_pack(self, goal: Goal) -> bool:
        """Packing leaves empty stations to be closed up, which changes station numbers."""
        atoms = (atom for test in self._rules.tests for atom in logic.atoms(test.formula))
        return self._context.counts_operators(goal) and not any(
            isinstance(a, logic.At) or (isinstance(a, logic.Within) and a.distance) for a in atoms
        )

    def _should_pack(self, goal: Goal, start: Balance) -> bool:
        if not self._may_pack(goal):
            return False
        is_best = self._is_large and self._context.tasks_a_station <= TUNING.few_tasks_a_station
        fits = len(start.stations) <= self._most_stations
        return fits and bool(self._chance.random() < (1 if is_best else 0.5))

    @property
    def _is_large(self) -> bool:
        return len(self._problem.tasks) > TUNING.large_line

    @cached_property
    def _today(self) -> Balance | None:
        return todays_line(self._problem)

    @cached_property
    def _rules(self) -> SortedRules:
        return SortedRules(self._problem)

    @cached_property
    def _most_stations(self) -> int:
        return most_stations(self._problem)

    @cached_property
    def _search(self) -> LocalSearch:
        rules = self._context.once(flattened)
        space = new_workspace(rules, self._most_stations, self._incumbent.halt)
        return LocalSearch(rules, space, self._chance)
