"""Method `next-fit`: procedures P1 and P2 of Gürsoy (2012).

The chain, the precedence path with the most tasks, is cut into stations by next fit. Each other
task is flexible, and goes to the first station between its bounds that has room.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.findings import Finding
from rulelang.problem import Problem
from rulelang.station_fit import Contents, StationFit
from rulelang.support import BASIC
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.greedy.trials import Trials
from stationsearch.routes import short_routes
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, cannot_honour, unsupported

_NAME = "next-fit"


def refusals(problem: Problem) -> list[Finding]:
    sources = (rule.source for _, rule in problem.primitives if _is_beyond_it(rule))
    reason = "It moves one task at a time between its bounds, and inserts stations as it goes."
    return unsupported(_NAME, BASIC, problem) or cannot_honour(_NAME, sources, reason)


def run(incumbent: Incumbent, options: Options) -> None:
    performed = short_routes(incumbent.problem)
    if performed is None:
        return
    rules = TaskRules(incumbent.problem, performed)
    predecessors = _predecessors(rules)
    if len(predecessors) == len(performed):
        Trials(incumbent, _NAME).run(_NextFit(incumbent, rules, predecessors))


def _is_beyond_it(rule: kinds.Primitive) -> bool:
    match rule:
        case kinds.Precedence(_, condition):
            return not logic.is_monotone(condition)
        case kinds.Placement(logic.Not(logic.Within(task, other, 0)) | logic.Before(task, other)):
            return task == other
    return isinstance(rule, kinds.Placement | kinds.Preference | kinds.TimeRule)


def _predecessors(rules: TaskRules) -> dict[int, list[int]]:
    """The tasks in an order of work, near the declared one, each with those that it relies on."""
    found: dict[int, list[int]] = {}
    ready: list[int] = []
    relied_on: dict[int, list[int]] = {task: [] for task in rules.performed}
    unmet = {task: list(rules.conditions[task]) for task in rules.performed}

    def release(task: int) -> None:
        parts = unmet.get(task)
        while parts and logic.holds(parts[-1], lambda atom: atom.task in found):
            relied_on[task] += (other for other in logic.tasks_in(parts.pop()) if other in found)
        if parts == []:
            del unmet[task]
            heappush(ready, task)

    for task in rules.performed:
        release(task)
    while ready:
        task = heappop(ready)
        found[task] = sorted(relied_on[task])
        for follower in rules.followers[task]:
            release(follower)
    return found


def _chain(predecessors: dict[int, list[int]]) -> list[int]:
    length: dict[int, int] = {}
    for task, earlier in predecessors.items():
        length[task] = 1 + max((length[other] for other in earlier), default=0)
    chain = [max(length, key=length.__getitem__)]
    while earlier := predecessors[chain[-1]]:
        chain.append(max(earlier, key=length.__getitem__))
    return chain[::-1]


def _upper_bounds(predecessors: dict[int, list[int]], chain: list[int]) -> dict[int, int]:
    """For each task that the chain waits for, the first of the chain that does."""
    places = {task: place for place, task in enumerate(chain)}
    for task in reversed(predecessors):
        if task in places:
            for other in predecessors[task]:
                places[other] = min(places[task], places.get(other, len(chain)))
    return {task: chain[place] for task, place in places.items()}


@dataclass(eq=False)
class _Group:
    """The paper's work group: a station with its operators."""

    tasks: list[int]
    contents: Contents
    operators: int


class _NextFit:
    """The two procedures, as a heuristic that makes a balance for any cycle."""

    def __init__(
        self, incumbent: Incumbent, rules: TaskRules, predecessors: dict[int, list[int]]
    ) -> None:
        self._incumbent = incumbent
        self._problem = rules.problem
        self._predecessors = predecessors
        self._chain = _chain(predecessors)
        self._upper_bounds = _upper_bounds(predecessors, self._chain)
        self._apart = {
            task: {other for test in tests for other in logic.tasks_in(test)}
            for task, tests in rules.tests.items()
        }

    def __call__(self, cycle: Fraction) -> Iterator[Balance]:
        self._rules = rules = StationFit(self._problem, cycle)
        for task in self._predecessors:
            alone = rules.plus(rules.empty, task, self._problem.tasks[task].time)
            if not (alone and rules.crews(alone)):
                return
        self._group_of: dict[int, _Group] = {}
        groups = self._next_fit(self._chain)
        for task in self._predecessors:
            if self._incumbent.is_over:
                return
            if task not in self._group_of:
                self._first_fit(task, groups)
        yield Balance(tuple(Station(tuple(group.tasks), group.operators) for group in groups))

    def _next_fit(self, tasks: list[int]) -> list[_Group]:
        """P1. A task that takes more operators than the open group has brings them along."""
        groups: list[_Group] = []
        for task in tasks:
            crew = self._rules.crew_for(task, self._problem.tasks[task].time)
            if not (groups and self._join(groups[-1], task, max(crew, groups[-1].operators))):
                groups.append(_Group([], self._rules.empty, crew))
                self._join(groups[-1], task, crew)
        return groups

    def _first_fit(self, task: int, groups: list[_Group]) -> None:
        """P2. No group grows for a flexible task: it gets a new one, as late as it may."""
        bound = self._upper_bounds.get(task)
        first = max((groups.index(self._group_of[t]) for t in self._predecessors[task]), default=-1)
        last = len(groups) if bound is None else groups.index(self._group_of[bound])
        time = self._problem.tasks[task].time
        for group in groups[max(first, 0) : last + 1]:
            has_room = group.contents.load + time <= self._rules.room(group.operators)
            if has_room and self._join(group, task, group.operators):
                if bound in group.tasks:
                    group.tasks.insert(group.tasks.index(bound), group.tasks.pop())
                return
        if bound is None or first < last:
            groups[last:last] = self._next_fit([task])
        else:
            # Both bounds are in one group, which therefore has to be cut.
            tasks = groups[last].tasks
            tasks.insert(tasks.index(bound), task)
            groups[last : last + 1] = self._next_fit(tasks)

    def _join(self, group: _Group, task: int, operators: int) -> bool:
        contents = self._rules.plus(group.contents, task, self._problem.tasks[task].time)
        if contents is None or operators not in self._rules.crews(contents):
            return False
        if task in self._apart and not self._apart[task].isdisjoint(group.tasks):
            return False
        group.tasks.append(task)
        group.contents, group.operators = contents, operators
        self._group_of[task] = group
        return True
