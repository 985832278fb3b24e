"""Finds an order of work inside each station of a line, where one exists.

What is finished when a station starts does not depend on any order. So stations are searched one
by one, and only a placement rule with tests of order in two of them, or a limit on the whole line,
makes their orders bear on another.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.checks.deadline import Deadline
from rulelang.checks.staffing import StatedCrews, staffing
from rulelang.checks.starting import Prerequisites, is_met, pieces
from rulelang.figures import Figures
from rulelang.logic import optimistic
from rulelang.problem import Problem
from rulelang.support import CHECKS_WITH_LINE_LIMITS

_SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(kinds.Peak)

_OrderTest = logic.Before | logic.RightAfter


@dataclass(frozen=True)
class _Option:
    """An order of one station, with its cost."""

    order: tuple[int, ...]
    faults: int
    operators: int


class Ordering:
    """The search for an order inside each station of a given balance."""

    def __init__(
        self, problem: Problem, given: Balance, crews: StatedCrews, deadline: Deadline
    ) -> None:
        """No task of `given` is repeated. Its order is kept wherever it works."""
        _SUPPORT.require(problem, "The search for an order inside the stations")
        self.is_exhaustive = True
        """False if time ran out, so that an order that works may have been missed."""
        self._problem, self._given, self._crews, self._deadline = problem, given, crews, deadline
        self._station = given.station_of
        self._conditions: dict[int, list[kinds.Precedence]] = defaultdict(list)
        self._timings: dict[int, list[kinds.TimeRule]] = defaultdict(list)
        for rule in problem.all(kinds.Precedence):
            if rule.task in self._station:
                self._conditions[rule.task] += filter(self._can_be_met, pieces(rule))
        for timing in problem.all(kinds.TimeRule):
            self._timings[timing.task].append(timing)
        self._tests = [
            placement.test
            for placement in problem.all(kinds.Placement)
            if all(task in self._station for task in logic.tasks_in(placement.test))
            and any(map(self._stations_deciding, logic.atoms(placement.test)))
        ]
        self._uses: dict[int, set[tuple[_OrderTest, bool]]] = defaultdict(set)
        """For a station's number, the tests that its order decides, with the values of use."""
        for atom, wanted in (use for test in self._tests for use in logic.polarities(test)):
            for number in self._stations_deciding(atom):
                assert isinstance(atom, _OrderTest)
                self._uses[number].add((atom, wanted))
        self._required = {part for test in self._tests for part in logic.conjuncts(test)}

    def stations(self) -> list[tuple[int, ...]]:
        """Where no order of a station works, it gets one that heeds `and` and `or` if it can."""
        options, finished = [], set[int]()
        for index, station in enumerate(self._given.stations):
            options.append(self._options(index, self._named_by(station.tasks, finished)))
            finished.update(station.tasks)
        best, least = [own[0] for own in options], None
        owned = self._problem.all(kinds.OwnLimit)
        for picks in product(*options):
            stations = tuple(Station(pick.order, pick.operators) for pick in picks)
            figures = Figures(self._problem, Balance(stations))
            faults = sum(map(figures.breaks, self._tests)) + sum(pick.faults for pick in picks)
            faults += sum(figures.machines_needed[own.machine] > own.most for own in owned)
            score = faults, figures.balance.operators
            if least is None or score < least:
                best, least = list(picks), score
            if not faults and not self._timings:
                break
            if self._deadline.has_passed and any(len(own) > 1 for own in options):
                self.is_exhaustive = False
                break
        return [option.order for option in best]

    def _named_by(self, tasks: tuple[int, ...], finished: set[int]) -> frozenset[int]:
        """Of the finished tasks, the few that matter to these."""
        conditions = [rule.condition for task in tasks for rule in self._conditions[task]]
        conditions += [rule.condition for task in tasks for rule in self._timings.get(task, ())]
        return frozenset(finished.intersection(logic.tasks_in(logic.AllOf(tuple(conditions)))))

    def _can_be_met(self, rule: kinds.Precedence) -> bool:
        """A rule that no order can meet must not upset the order of the others."""
        own = self._station[rule.task]
        named = logic.tasks_in(rule.condition)
        there = {task for task in named if self._station.get(task, own + 1) <= own}
        is_settled = all(self._station[task] < own for task in there)
        return is_met(rule.condition if is_settled else optimistic(rule.condition), there)

    def _stations_deciding(self, atom: logic.Atom) -> set[int]:
        """The numbers of the stations whose order can change the truth of a test."""
        if not isinstance(atom, _OrderTest):
            return set()
        own, other = self._station[atom.task], self._station[atom.other]
        is_across = isinstance(atom, logic.RightAfter) and other < own
        return {own, other} if own == other or is_across else set()

    def _is_true(self, test: _OrderTest, order: tuple[int, ...]) -> bool:
        """Whether the test is true so far, as far as the station with this order decides it."""
        if isinstance(test, logic.Before):
            return test.task in order and test.other not in order[: order.index(test.task)]
        if self._station[test.task] == self._station[test.other]:
            return (test.other, test.task) in pairwise(order)
        return order[0] == test.task or order[-1] == test.other

    def _options(self, index: int, finished: frozenset[int]) -> list[_Option]:
        """The best order for each outcome of the station's tests, of those that could be valid."""
        tasks, uses = self._given.stations[index].tasks, self._uses[index + 1]
        tests = list({test for test, _ in uses})
        best: dict[tuple[bool, ...], _Option] = {}
        is_timed = any(task in self._timings for task in tasks)
        is_all_required = all(wanted and test in self._required for test, wanted in uses)
        for order in self._orders(tasks, finished, uses):
            changed, stated = self._changed_times(order, finished), self._crews.get(index + 1, ())
            faults, operators = staffing(self._problem, order, changed, stated)
            outcome = tuple(self._is_true(test, order) for test in tests)
            failed = sum(t in self._required and not self._is_true(t, order) for t in tests)
            rival = best.setdefault(outcome, option := _Option(order, faults + failed, operators))
            if (option.faults, operators) < (rival.faults, rival.operators):
                best[outcome] = option
            if is_all_required and not failed and (not is_timed or (faults, operators) == (0, 1)):
                break
        least = min((option.faults for option in best.values()), default=0)
        options = [option for option in best.values() if option.faults == least]
        return options or [_Option(self._forced(tasks, finished), 1, 1)]

    def _orders(
        self, tasks: tuple[int, ...], finished: frozenset[int], uses: set[tuple[_OrderTest, bool]]
    ) -> Iterator[tuple[int, ...]]:
        """Orders that meet the precedence rules: the given one first, then all that differ."""
        if all(self._may_start(t, finished.union(tasks[:place])) for place, t in enumerate(tasks)):
            yield tasks
        sensitive = self._order_sensitive(tasks).union(*(logic.tasks_in(test) for test, _ in uses))
        leaders = {test.other for test, _ in uses if isinstance(test, logic.RightAfter)}
        # Any task may be the one to hold back, so that it stands between two others.
        if any(isinstance(test, logic.RightAfter) and not wanted for test, wanted in uses):
            sensitive.update(tasks)
        pending: list[tuple[int, ...]] = [()]
        seen = set()
        while pending:
            order = pending.pop()
            done = finished.union(order)
            ready = [task for task in tasks if task not in done and self._may_start(task, done)]
            if len(order) == len(tasks):
                yield order
            elif sensitive and self._deadline.has_passed:
                self.is_exhaustive = False
                return
            # Starting any other task early can do no harm, unless it parts two that are to be next.
            is_awaited = order[-1] in leaders if order else not leaders.issubset(tasks)
            harmless = [] if is_awaited else [task for task in ready if task not in sensitive]
            for task in reversed(harmless[:1] or ready):
                longer = (*order, task)
                outcome = tuple(self._is_true(test, longer) for test, _ in uses)
                leader = task if task in leaders else None
                state = frozenset(longer), self._loads(longer, finished), outcome, leader
                if state not in seen:
                    seen.add(state)
                    pending.append(longer)

    def _order_sensitive(self, tasks: tuple[int, ...]) -> set[int]:
        """The tasks whose early start might stop another, or change a time."""
        sensitive: set[int] = set()
        for task in tasks:
            odd = [
                r.condition for r in self._conditions[task] if not logic.is_monotone(r.condition)
            ]
            for condition in [*odd, *(rule.condition for rule in self._timings.get(task, ()))]:
                sensitive.update([task, *logic.tasks_in(condition)])
        return sensitive

    def _may_start(self, task: int, done: frozenset[int]) -> bool:
        return all(is_met(rule.condition, done) for rule in self._conditions[task])

    def _changed_times(self, order: tuple[int, ...], finished: frozenset[int]) -> dict[int, int]:
        return {
            task: rule.time
            for place, task in enumerate(order)
            for rule in reversed(self._timings.get(task, ()))
            if is_met(rule.condition, finished.union(order[:place]))
        }

    def _loads(self, order: tuple[int, ...], finished: frozenset[int]) -> tuple[int, ...]:
        """All that the crew depends on: the load, the longest task, and each model's load."""
        changed, problem = self._changed_times(order, finished), self._problem
        times = [changed.get(task, problem.tasks[task].time) for task in order]
        return sum(times), max(times), *problem.model_loads(order, changed)

    def _forced(self, tasks: tuple[int, ...], finished: frozenset[int]) -> tuple[int, ...]:
        needs = Prerequisites(rule for task in tasks for rule in self._conditions[task])
        done, order = set(finished), list[int]()
        while left := [task for task in tasks if task not in done]:
            order += needs.advance(left, done, tasks.index) or left[:1]
            done.update(order)
        return tuple(order)
