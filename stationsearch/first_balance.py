"""A first balance in plain Python, so that a run has an answer before anything is compiled."""

from bisect import bisect_right, insort
from collections import defaultdict
from math import ceil, sqrt

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.problem import Problem
from stationsearch.bounds import LowerBounds
from stationsearch.incumbent import Incumbent
from stationsearch.routes import short_routes

# How many waiting tasks are tried before a station counts as full.
_MOST_TRIES = 40


def offer_first_balance(incumbent: Incumbent, method: str) -> None:
    """Longest task first. It heeds only the simpler rules, so the verifier may turn it down."""
    problem = incumbent.problem
    performed = short_routes(problem)
    if performed is None or incumbent.is_over:
        return
    cycle = float(problem.capacity() if problem.cycle_limit is None else problem.cycle_limit)
    if problem.cycle_limit is None and problem.most_stations:
        # Next fit with this much room cannot need more stations.
        longest = max(longest for _, longest in problem.time_ranges)
        cycle = LowerBounds(problem).least_work / problem.most_stations + longest
        cycle += problem.z * sqrt(sum(task.sd**2 for task in problem.tasks))
    if balance := _Filling(problem, performed, cycle).balance():
        incumbent.offer_if_valid(balance, method)


class _Filling:
    def __init__(self, problem: Problem, performed: frozenset[int], cycle: float) -> None:
        self._problem = problem
        self._performed = performed
        self._cycle = cycle
        self._times = [longest for _, longest in problem.time_ranges]
        self._conditions: dict[int, list[logic.Formula]] = defaultdict(list)
        self._watchers: dict[int, list[int]] = defaultdict(list)
        for rule in problem.all(kinds.Precedence):
            self._conditions[rule.task] += logic.conjuncts(rule.condition)
            for task in logic.tasks_in(rule.condition):
                self._watchers[task].append(rule.task)
        self._apart: dict[int, set[int]] = defaultdict(set)
        for placement in problem.all(kinds.Placement):
            match placement.test:
                case logic.Not(logic.Within(task, other, 0)):
                    self._apart[task].add(other)
                    self._apart[other].add(task)
        self._finished: set[int] = set()
        self._released: set[int] = set()
        self._waiting: list[tuple[int, int]] = []

    def balance(self) -> Balance | None:
        for task in sorted(self._performed):
            self._release(task)
        stations = []
        while self._waiting:
            stations.append(self._fill_station())
        return Balance(tuple(stations)) if self._finished == self._performed else None

    def _release(self, task: int) -> None:
        if task in self._performed and task not in self._released:
            open_conditions = self._conditions[task]
            while open_conditions and logic.holds(open_conditions[-1], self._is_finished):
                open_conditions.pop()
            if not open_conditions:
                self._released.add(task)
                insort(self._waiting, (self._times[task], -task))

    def _is_finished(self, atom: logic.Atom) -> bool:
        return atom.task in self._finished

    def _fill_station(self) -> Station:
        problem = self._problem
        tasks: list[int] = []
        load, variance, room = 0, 0.0, 0.0
        index: int | None = len(self._waiting) - 1
        operators = 1
        while index is not None:
            task = -self._waiting.pop(index)[1]
            load += self._times[task]
            variance += float(problem.tasks[task].sd) ** 2
            if not tasks:
                need = load + problem.z * sqrt(variance)
                operators = min(max(1, ceil(need / (self._cycle or 1))), problem.largest_crew)
                room = operators * self._cycle
            tasks.append(task)
            self._finished.add(task)
            for watcher in self._watchers[task]:
                self._release(watcher)
            index = self._longest_that_fits(tasks, room - load, variance)
        if (crew := problem.one(kinds.Crew)) and crew.when_needed:
            operators = problem.crew_needed(max(self._times[task] for task in tasks))
        return Station(tuple(tasks), operators)

    def _longest_that_fits(self, tasks: list[int], idle: float, variance: float) -> int | None:
        problem = self._problem
        end = bisect_right(self._waiting, (idle - problem.z * sqrt(variance), 1))
        for index in range(end - 1, max(-1, end - 1 - _MOST_TRIES), -1):
            time, task = self._waiting[index][0], -self._waiting[index][1]
            margin = problem.z * sqrt(variance + float(problem.tasks[task].sd) ** 2)
            if time + margin <= idle and self._may_join(task, tasks):
                return index
        return None

    def _may_join(self, task: int, tasks: list[int]) -> bool:
        problem = self._problem
        if task in self._apart and not self._apart[task].isdisjoint(tasks):
            return False
        for limit in problem.all(kinds.AttributeLimit):
            if sum(limit.amounts[member] for member in [task, *tasks]) > limit.most:
                return False
        if machines := problem.one(kinds.MachineLimit):
            types = {problem.tasks[member].machine for member in [task, *tasks]} - {None}
            if len(types) > machines.most:
                return False
        lines = problem.one(kinds.ParallelLines)
        return not lines or all(abs(lines.line_of[task] - lines.line_of[t]) <= 1 for t in tasks)
