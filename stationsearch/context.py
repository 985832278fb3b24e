"""What the beams and annealers of one run share."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil, floor, inf
from typing import TypeVar, cast

from rulelang.balance import Balance
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.horizon import station_horizon
from stationsearch.instance import Instance
from stationsearch.jit.kernel import Ints
from stationsearch.routes import short_routes
from stationsearch.run.incumbent import TOLERANCE, Goal, Incumbent

Shared = TypeVar("Shared")


@dataclass(frozen=True, slots=True)
class GoalLimits:
    """What the settings and the settled objectives leave to work in."""

    stations: int
    """Each for one operator: with crews, this counts operators."""
    cycle: Value
    settled: dict[Objective, Value]


@dataclass(frozen=True, eq=False)
class Prices:
    """Task weights, and the most of them that a valid station at this cycle can hold."""

    instance: Instance
    cycle: Value
    backward: bool | None
    """The direction of the beams that they suit; none for both."""
    weighting: tuple[Ints, int]


class SearchContext:
    """What is worked out once for all searchers, and what they hand to each other."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.problem = problem = incumbent.problem
        self.draft: Balance | None = None
        """A beam's latest balance that breaks a rule which beams do not know: for mending."""
        self.prices: tuple[Prices, ...] = ()
        self._made: dict[object, object] = {}
        self._lock = threading.Lock()
        self._instance = lru_cache(maxsize=4)(lambda performed: Instance(problem, performed))

    def instance(self, performed: frozenset[int]) -> Instance:
        with self._lock:
            return self._instance(performed)

    def once(self, work: Callable[[Problem], Shared]) -> Shared:
        """What `work` makes of the problem, kept for the other searchers that ask for it."""
        if work not in self._made:
            self._made[work] = work(self.problem)
        return cast(Shared, self._made[work])

    @cached_property
    def shortest_routes(self) -> frozenset[int] | None:
        return short_routes(self.problem)

    def limits(self, goal: Goal) -> GoalLimits:
        problem = self.problem
        settled = goal.settled_values(problem)
        crew = problem.largest_crew
        counts: list[Value] = [crew * self.horizon, crew * settled.get(Objective.STATIONS, inf)]
        counts += [settled.get(Objective.OPERATORS, inf), problem.most_operators or inf]
        cycle = min(
            self._roomiest_cycle, problem.cycle_limit or inf, settled.get(Objective.CYCLE, inf)
        )
        return GoalLimits(int(min(counts)), self.reachable(cycle), settled)

    def reachable(self, cycle: Value) -> Value:
        """The longest cycle up to this one that a station can have."""
        return float(cycle) if self.problem.z else self._on_ticks(cycle, floor, max)

    def just_below(self, cycle: Value) -> Value:
        """The next shorter cycle that is worth a search."""
        if self.problem.z:
            return cycle - 0.9 * TOLERANCE / float(self.problem.tick)
        return self._on_ticks(cycle, lambda load: ceil(load) - 1, max)

    def just_above(self, cycle: Value) -> Value:
        """The bound that follows where a cycle is proved too short."""
        return cycle if self.problem.z else self._on_ticks(cycle, lambda load: floor(load) + 1, min)

    def _on_ticks(
        self, cycle: Value, whole: Callable[[Value], int], pick: Callable[[list[Value]], Value]
    ) -> Value:
        """A cycle is some crew's whole load, shared among them."""
        crews = range(2, self.problem.largest_crew + 1)
        return pick([whole(cycle), *(Fraction(whole(n * Fraction(cycle)), n) for n in crews)])

    def counts_operators(self, goal: Goal) -> bool:
        """Whether the goal is to lower the operators, or stations that each have one."""
        is_alike = goal.objective == Objective.STATIONS and self.problem.largest_crew == 1
        return goal.value is not None and (goal.objective == Objective.OPERATORS or is_alike)

    @property
    def tasks_a_station(self) -> float:
        best = self.incumbent.best
        return len(best.balance.order) / len(best.balance.stations) if best else 5.0

    @cached_property
    def horizon(self) -> int:
        return station_horizon(self.problem)

    @cached_property
    def _roomiest_cycle(self) -> Value:
        """One in which a single station holds all the work."""
        work = sum(longest for _, longest in self.problem.time_ranges)
        return work + 1 + self.problem.z * sum(float(task.sd) for task in self.problem.tasks)
