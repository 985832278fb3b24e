"""A goal as a cost that adds up over the stations, and what a bound on that cost says of it."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, inf, lcm

import numpy as np

from rulelang.balance import Station
from rulelang.constraints import TimeRule
from rulelang.figures import Figures, Value
from rulelang.objectives import Objective
from stationsearch.context import SearchContext
from stationsearch.run.incumbent import Goal
from stationsearch.station_costs.pairs import Pairs, necessary_pairs, pairs_as_in
from stationsearch.station_costs.prices import LineSize, TaskPrices
from stationsearch.station_costs.section import CostSection
from stationsearch.station_costs.tables import StationCosts

# Of the sum of all prices: more than floating point can have lost.
_ROUNDING = 1e-9
_CYCLE_CHANGE_FOR_NEW_PRICES = 0.02


class CostGoal:
    """A goal that has a balance to beat. A cycle is asked as: does the line still fit?"""

    def __init__(self, context: SearchContext, goal: Goal, best: Figures) -> None:
        self.context, self.goal, self.best = context, goal, best
        self.problem = context.problem
        self.instance = context.instance(frozenset(best.balance.order))
        limits, objective = context.limits(goal), goal.objective
        self.settled = settled = limits.settled
        self.value = best.value(objective)
        self.cycle = best.cycle if objective == Objective.SMOOTHNESS else limits.cycle
        if objective == Objective.CYCLE:
            self.cycle = context.just_below(self.value)
        self.size = self._largest_size(settled | {objective: self.value})

        machines = settled.get(Objective.MACHINES)
        weight = 0 if machines is None else 1 if objective == Objective.CYCLE else self.value + 1
        self._settled_cost = weight * (machines or 0)
        """A machine that is settled outweighs all that the goal's objective can gain."""
        self.costs = StationCosts(
            station=float(objective == Objective.STATIONS),
            operator=float(objective == Objective.OPERATORS or self._asks_for_operators),
            machine=float(objective == Objective.MACHINES or weight),
            idle=float(objective == Objective.SMOOTHNESS),
        )

    def _largest_size(self, values: dict[Objective, Value]) -> LineSize:
        """Without empty stations, a line has no more stations than tasks."""
        problem = self.problem
        operators = min(values.get(Objective.OPERATORS, inf), problem.most_operators or inf)
        stations = min(values.get(Objective.STATIONS, inf), problem.most_stations or inf)
        stations = min(stations, operators, len(self.instance))
        return LineSize(int(stations), int(min(operators, stations * problem.largest_crew)))

    @property
    def _asks_for_operators(self) -> bool:
        return self.goal.objective == Objective.CYCLE and Objective.MACHINES not in self.settled

    def cost_to_beat(self) -> float:
        """A balance that is better than the best one by now costs less than this."""
        if self.goal.objective == Objective.CYCLE:
            return float(self.size.operators * self._asks_for_operators + self._settled_cost) + 0.5
        return float(self._settled_cost + self._present_value - self._step / 2)

    def cycle_to_try(self, stride: float = 0) -> Value:
        """Where the cycle is the goal, one about `stride` below the best one by now."""
        if self.goal.objective != Objective.CYCLE:
            return self.cycle
        context, value = self.context, self._present_value
        bold = max(context.incumbent.goal_like(self.goal).bound, value - stride)
        return min(context.reachable(bold), context.just_below(value))

    def size_to_try(self) -> LineSize:
        """Where stations or operators are the goal, one fewer than the best balance has by now."""
        return self._largest_size(self.settled | {self.goal.objective: self._present_value - 1})

    @property
    def _present_value(self) -> Value:
        value = self.context.incumbent.goal_like(self.goal).value
        return self.value if value is None else min(value, self.value)

    @property
    def roomy_size(self) -> LineSize:
        """For the program, which is solved sooner if it may pass the operators in question."""
        stations, operators = self.size
        more = int(self._asks_for_operators)
        return LineSize(stations + more * (stations == operators), operators + more)

    @property
    def least_size(self) -> LineSize:
        """Only `smoothness` gains by a line that is as large as it was settled to be."""
        settled = self.settled if self.costs.idle else {}
        counts = settled.get(Objective.STATIONS), settled.get(Objective.OPERATORS)
        return LineSize(*(most * (n == most) for n, most in zip(counts, self.size, strict=True)))

    @property
    def has_bounds(self) -> bool:
        """Whether all balances have these tasks and times, and are measured against this cycle."""
        is_fixed = not (self.problem.optional_tasks or self.problem.all(TimeRule))
        return is_fixed and (not self.costs.idle or Objective.CYCLE in self.settled)

    def has_prices_of(self, earlier: "CostGoal") -> bool:
        """Whether the prices for an earlier balance to beat still suit this one."""
        change = 0 if self.costs.idle else _CYCLE_CHANGE_FOR_NEW_PRICES * self.cycle
        return self.best.times == earlier.best.times and earlier.cycle - self.cycle <= change

    def may_gain_from(self, bound: float, optimum: float) -> bool:
        """Whether a program's optimum could say more of the goal than its bound does."""
        if self.goal.objective == Objective.CYCLE:
            return optimum > self.cost_to_beat() - 0.5
        return self._step != 1 or ceil(optimum - 1e-6) > ceil(bound - 1e-6)

    def pairs_of_the_best(self, chance: np.random.Generator) -> Pairs:
        """Pairs under which the rules hold as they do in the best balance with these tasks."""
        best = self.context.incumbent.best
        best = best if best and best.times == self.best.times else self.best
        has_preferences = Objective.PREFERENCES in self.settled
        return pairs_as_in(best, self.instance, chance, with_preferences=has_preferences)

    def whole_line(self, cycle: Value, pairs: Pairs | None = None) -> CostSection:
        """By default under the pairs that all balances keep."""
        pairs = pairs or necessary_pairs(self.instance)
        return self.section(pairs, self.best.balance.stations, cycle)

    def section(self, pairs: Pairs, stations: Sequence[Station], cycle: Value) -> CostSection:
        times = {task: self.best.times[task] for station in stations for task in station.tasks}
        return CostSection(
            self.problem, times, pairs, cycle, counts_machines=bool(self.costs.machine)
        )

    def report_bound(self, cost: float, prices: TaskPrices, cycle: Value) -> bool:
        """No better balance at this cycle costs less. Returns whether there is none, then."""
        if not self.has_bounds:
            return False
        charges = abs(prices.station) + abs(prices.operator)
        cost -= _ROUNDING * (1000 + float(abs(prices.tasks).sum()) + charges * self.size.operators)
        incumbent, goal = self.context.incumbent, self.goal
        if goal.objective == Objective.CYCLE:
            is_refuted = cost > self.cost_to_beat() - 0.5
            if is_refuted:
                incumbent.raise_bound(goal.settled, self.context.just_above(cycle))
            return is_refuted
        # Stations here are never empty, and an empty one is idle for the whole cycle.
        bound: Value = min(cost - self._settled_cost, self._present_value)
        if self.costs.idle:
            bound = min(bound, cycle**2)
        if self._step:
            bound = ceil(Fraction(bound) / self._step) * self._step
        incumbent.raise_bound(goal.settled, bound)
        return bound >= self._present_value

    @property
    def _step(self) -> int | Fraction:
        """What all values of the objective are multiples of; 0 if there is no such number."""
        if not self.costs.idle:
            return 1
        crews = lcm(*range(1, self.problem.largest_crew + 1))
        return 0 if self.problem.z else 1 if crews == 1 else Fraction(1, crews**2)
