"""Lower bounds on each objective that need no search."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import ceil, floor, inf, sqrt
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.routes import always_performed, sure_tests
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import WITH_LINE_LIMITS
from rulelang.task import NO_LABEL, machine_labels

# No bound here reads the order of work, so each is true of a U-line.
_SUPPORT = WITH_LINE_LIMITS.plus(kinds.ULine, kinds.Peak)
# Keeps a bound that went through floating point on the safe side.
_SAFETY = 1 - 1e-12


def bins_needed(sizes: Sequence[int], capacity: int) -> int:
    """No two items over a half share a bin, nor three over a third: weigh them accordingly."""
    if capacity <= 0:
        return 1
    halves = sum(2 if 2 * size > capacity else 2 * size == capacity for size in sizes)
    sixths = sum(_sixths(3 * size, capacity) for size in sizes)
    return max(1, -(-sum(sizes) // capacity), -(-halves // 2), -(-sixths // 6))


def _sixths(triple: int, capacity: int) -> int:
    if triple >= 2 * capacity:
        return 6 if triple > 2 * capacity else 4
    return 3 if triple > capacity else 2 if triple == capacity else 0


class LowerBounds:
    """Bounds from formulas. Where the problem has a rule that they do not know, each is 0."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._apply = _SUPPORT.covers(problem)
        self._required = sorted(always_performed(problem))
        self._sure_tests = sure_tests(problem)
        self._shortest = [shortest for shortest, _ in problem.time_ranges]
        self._times = [self._shortest[task] for task in self._required]

    def after(self, settled: tuple[Value, ...]) -> Value:
        """A bound on the next objective, among the balances with these values of the first ones."""
        if not self._apply:
            return 0
        problem = self._problem
        known = dict(zip(problem.objectives, settled, strict=False))
        cycle = _least(problem.cycle_limit, known.get(Objective.CYCLE))
        match objective := problem.objectives[len(settled)]:
            case Objective.STATIONS:
                crews = ceil(known.get(Objective.OPERATORS, 1) / problem.largest_crew)
                return max(self._stations(cycle), crews)
            case Objective.OPERATORS:
                return max(self._operators(cycle), known.get(Objective.STATIONS, 1))
            case Objective.CYCLE:
                return self._cycle(known.get(Objective.STATIONS), known.get(Objective.OPERATORS))
            case Objective.MACHINES:
                return self._labels(machine_labels(problem.tasks), cycle)
            case Objective.SMOOTHNESS:
                return self._smoothness(
                    known.get(Objective.STATIONS, known.get(Objective.OPERATORS)),
                    known.get(Objective.CYCLE),
                )
            case Objective.MOVES:
                counts = known.get(Objective.STATIONS), known.get(Objective.OPERATORS)
                return self._moves(cycle, _least(*counts, problem.most_stations))
            case Objective.PREFERENCES:
                return 0
            case _:
                assert_never(objective)

    def rule_out_every_balance(self) -> bool:
        if not self._apply:
            return False
        problem, cycle = self._problem, self._problem.cycle_limit
        if cycle is not None and self._longest_need > problem.largest_crew * cycle:
            return True
        for times in problem.least_model_times:
            if any(times[task] > problem.peak_rooms[-1] for task in self._required):
                return True
        if problem.most_stations is not None and self._stations(cycle) > problem.most_stations:
            return True
        for own in problem.all(kinds.OwnLimit):
            if self._machines(own.machine, cycle) > own.most:
                return True
        for limit in problem.all(kinds.MoveLimit):
            if self._moves(cycle, problem.most_stations) > limit.most:
                return True
        return self._operators(cycle) > (problem.most_operators or inf)

    @cached_property
    def least_work(self) -> int:
        return self._least_sum(self._shortest)

    def _least_sum(self, times: Sequence[int]) -> int:
        """The required tasks, and the shortest route of each choice that shares no other task."""
        work, counted = sum(times[task] for task in self._required), set(self._required)
        for choice in self._problem.all(kinds.Choice):
            work += min(sum(times[task] for task in route - counted) for route in choice.routes)
            counted |= choice.tasks
        return work

    def _packings(self, cycle: Value | None) -> list[tuple[Sequence[int], int]]:
        """Times with the most of them that a station holds: the means, and each model's own."""
        problem = self._problem
        of_models = [(times, problem.peak_rooms[-1]) for times in problem.least_model_times]
        of_mix = [(self._shortest, self._capacity(cycle))] if cycle is not None else []
        return [*of_mix, *of_models]

    def _bins(self, tasks: Sequence[int], cycle: Value | None) -> int:
        """The stations that these tasks need for their times."""
        packings = self._packings(cycle)
        needed = (bins_needed([times[task] for task in tasks], most) for times, most in packings)
        return max(needed, default=1) if tasks else 0

    @cached_property
    def _longest_need(self) -> Value:
        z, tasks = self._problem.z, self._problem.tasks
        if not z:
            return max(self._times, default=0)
        needs = ((self._shortest[t] + z * float(tasks[t].sd)) * _SAFETY for t in self._required)
        return max(needs, default=0)

    def _total_need(self, cycle: Value | None) -> Value:
        """A station's deviation is at least its variance over the largest deviation of any."""
        problem = self._problem
        variance = float(sum(problem.tasks[task].sd ** 2 for task in self._required))
        if not problem.z or not variance:
            return self.least_work
        largest = variance
        if cycle is not None:
            largest = min(largest, self._most_variance(float(problem.largest_crew * cycle)))
        return (self.least_work + problem.z * variance / sqrt(largest or variance)) * _SAFETY

    def _most_variance(self, room: float) -> float:
        """The most variance of required tasks in one station, were tasks divisible."""
        items = [(float(self._problem.tasks[t].sd) ** 2, self._shortest[t]) for t in self._required]
        most = sum(variance for variance, time in items if not time)
        timed = [(variance / time, time) for variance, time in items if time]
        for density, time in sorted(timed, reverse=True):
            most += density * min(time, room)
            room -= min(time, room)
        return most

    def _stations(self, cycle: Value | None) -> int:
        problem = self._problem
        least = [1, self._bins(self._required, cycle)]
        least += [-(-self._least_sum(t) // most) for t, most in self._packings(cycle) if most]
        if cycle and problem.z:
            least.append(ceil(self._total_need(cycle) / (problem.largest_crew * cycle)))
        for counted in problem.all(kinds.LabelLimit):
            if counted.most:
                least.append(-(-self._labels(counted.labels, cycle) // counted.most))
        for limit in problem.all(kinds.SumLimit):
            least.append(bins_needed([limit.amounts[task] for task in self._required], limit.most))
        least += [test.first for test in self._sure_tests if isinstance(test, logic.At)]
        if alone := {test.task for test in self._sure_tests if isinstance(test, logic.Alone)}:
            others = [task for task in self._required if task not in alone]
            least.append(len(alone) + self._bins(others, cycle))
        return max(least)

    def _users(self, machine: str) -> list[int]:
        return [task for task in self._required if self._problem.tasks[task].machine == machine]

    def _work_on(self, machine: str) -> int:
        return sum(self._shortest[task] for task in self._users(machine))

    def _machines(self, machine: str, cycle: Value | None) -> int:
        """Each machine of a type gives at most one cycle of work."""
        by_work = ceil(self._work_on(machine) / cycle * _SAFETY) if cycle else 0
        return max(self._bins(self._users(machine), cycle), by_work)

    def _moves(self, cycle: Value | None, stations: Value | None) -> int:
        """Each station of today sheds what no longer fits, and those that must close shed all."""
        tasks, packings, tasks_at = self._problem.tasks, self._packings(cycle), defaultdict(list)
        for task in self._required:
            if tasks[task].today:
                tasks_at[tasks[task].today].append(task)

        def staying(own: list[int]) -> int:
            loads = ((accumulate(sorted(times[t] for t in own)), most) for times, most in packings)
            return min((bisect_right(list(sums), most) for sums, most in loads), default=len(own))

        kept = sorted(map(staying, tasks_at.values()), reverse=True)
        count = None if stations is None else int(stations)
        return sum(map(len, tasks_at.values())) - sum(kept[:count])

    def _operators(self, cycle: Value | None) -> int:
        problem = self._problem
        # Each operator gives a model at most the peak.
        works = map(self._least_sum, problem.least_model_times)
        least = max([self._stations(cycle), *(ceil(w / (problem.peak_limit or 1)) for w in works)])
        if not cycle or problem.largest_crew == 1:
            return least
        if not problem.z:
            crews = range(1, problem.largest_crew + 1)
            cycle = max(Fraction(floor(crew * cycle), crew) for crew in crews) or cycle
        return max(least, ceil(self._total_need(cycle) / cycle))

    def _cycle(self, stations: Value | None, operators: Value | None) -> Value:
        problem, crew = self._problem, self._problem.largest_crew
        stations = _least(stations, operators, problem.most_stations)
        operators = _least(operators, problem.most_operators, stations and stations * crew)
        bound = self._longest_need / Fraction(crew)
        for own in problem.all(kinds.OwnLimit):
            bound = max(bound, Fraction(self._work_on(own.machine), own.most or 1))
        if stations is None or operators is None:
            return bound
        # Of the k * stations + r longest tasks, some r stations hold r * (k + 1) between them.
        sums = [0, *accumulate(sorted(self._times, reverse=True))]
        for count in range(int(stations) + 1, len(sums)):
            k = (count - 1) // int(stations)
            r = count - k * int(stations)
            bound = max(bound, Fraction(sums[count] - sums[count - r * (k + 1)], r * crew))
        bound = max(bound, self._total_need(problem.cycle_limit) / Fraction(operators))
        if problem.z:
            return bound
        return min(Fraction(ceil(bound * size), size) for size in range(1, crew + 1))

    def _labels(self, labels: Sequence[int], cycle: Value | None) -> int:
        """The stations that each label needs, summed."""
        holders: dict[int, list[int]] = defaultdict(list)
        for task in self._required:
            if labels[task] != NO_LABEL:
                holders[labels[task]].append(task)
        return sum(self._bins(own, cycle) for own in holders.values())

    def _capacity(self, cycle: Value) -> int:
        """The most load of a station with the largest crew."""
        room = self._problem.largest_crew * cycle
        return floor(room / _SAFETY if isinstance(room, float) else room)

    def _smoothness(self, stations: Value | None, cycle: Value | None) -> Value:
        """One station sets the cycle; at best the others share the idle time evenly."""
        problem = self._problem
        work_varies = problem.optional_tasks or problem.all(kinds.TimeRule)
        if stations is None or stations < 2 or work_varies or problem.z or problem.largest_crew > 1:
            return 0
        idle = int(stations * (cycle or self._cycle(stations, stations))) - self.least_work
        share, extra = divmod(idle, int(stations) - 1)
        return (int(stations) - 1 - extra) * share**2 + extra * (share + 1) ** 2


def _least(*values: Value | None) -> Value | None:
    return min((value for value in values if value is not None), default=None)
