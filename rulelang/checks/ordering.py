"""Finds an order of work inside each station of a line, where one exists.

What is finished when a station starts does not depend on any order. So stations are searched one
by one, and only a placement rule with `before` in two of them makes their orders bear on another.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.starting import Prerequisites, is_met, pieces
from rulelang.figures import Figures
from rulelang.logic import optimistic
from rulelang.problem import Problem
from rulelang.support import BASIC_CHECKS

_SUPPORT = BASIC_CHECKS

Cost = Callable[[int, Sequence[int], Sequence[int]], tuple[int, int]]
"""From a station's index, tasks and their times: how many rules it breaks, and its operators."""


@dataclass(frozen=True)
class _Option:
    """An order of one station, with its cost."""

    order: tuple[int, ...]
    faults: int
    operators: int


class Ordering:
    """The search for an order inside each station of a given balance."""

    def __init__(self, problem: Problem, given: Balance, cost: Cost, deadline: Deadline) -> None:
        """No task of `given` is repeated. Its order is kept wherever it works."""
        _SUPPORT.require(problem, "The search for an order inside the stations")
        self.is_exhaustive = True
        """False if time ran out, so that an order that works may have been missed."""
        self._problem, self._given, self._cost, self._deadline = problem, given, cost, deadline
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
            and self._ordered_pairs(placement.test)
        ]

    def stations(self) -> list[tuple[int, ...]]:
        """Where no order of a station works, it gets one that heeds `and` and `or` if it can."""
        options, finished = [], set[int]()
        for index, station in enumerate(self._given.stations):
            options.append(self._options(index, self._named_by(station.tasks, finished)))
            finished.update(station.tasks)
        best, least = [own[0] for own in options], None
        for picks in product(*options):
            figures = Figures(self._problem, Balance.of(pick.order for pick in picks))
            faults = sum(map(figures.breaks, self._tests)) + sum(pick.faults for pick in picks)
            score = faults, sum(pick.operators for pick in picks)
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

    def _ordered_pairs(self, test: logic.Formula) -> list[logic.Before]:
        atoms = (atom for atom in logic.atoms(test) if isinstance(atom, logic.Before))
        return [atom for atom in atoms if self._station[atom.task] == self._station[atom.other]]

    def _options(self, index: int, finished: frozenset[int]) -> list[_Option]:
        """The best order for each outcome of the station's `before` tests."""
        tasks = self._given.stations[index].tasks
        pairs = [r for test in self._tests for r in self._ordered_pairs(test) if r.task in tasks]
        best: dict[tuple[bool, ...], _Option] = {}
        is_plain = not pairs and not any(task in self._timings for task in tasks)
        for order in self._orders(tasks, finished, pairs):
            option = _Option(order, *self._cost(index, order, self._times(order, finished)))
            outcome = tuple(order.index(pair.task) < order.index(pair.other) for pair in pairs)
            rival = best.setdefault(outcome, option)
            if (option.faults, option.operators) < (rival.faults, rival.operators):
                best[outcome] = option
            if is_plain or (not pairs and (option.faults, option.operators) == (0, 1)):
                break
        return list(best.values()) or [_Option(self._forced(tasks, finished), 1, 1)]

    def _orders(
        self, tasks: tuple[int, ...], finished: frozenset[int], pairs: list[logic.Before]
    ) -> Iterator[tuple[int, ...]]:
        """Orders that meet the precedence rules: the given one first, then all that differ."""
        if all(self._may_start(t, finished.union(tasks[:place])) for place, t in enumerate(tasks)):
            yield tasks
        sensitive = self._order_sensitive(tasks) | {
            task for r in pairs for task in (r.task, r.other)
        }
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
            # Starting any other task early can do no harm, so that needs no branching.
            for task in reversed([t for t in ready if t not in sensitive][:1] or ready):
                longer = (*order, task)
                times = self._times(longer, finished)
                in_order = [
                    r
                    for r in pairs
                    if r.task in longer and r.other not in longer[: longer.index(r.task)]
                ]
                state = frozenset(longer), sum(times), max(times), tuple(in_order)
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

    def _times(self, order: tuple[int, ...], finished: frozenset[int]) -> list[int]:
        times = []
        for place, task in enumerate(order):
            rules = self._timings.get(task, ())
            true = (r.time for r in rules if is_met(r.condition, finished.union(order[:place])))
            times.append(next(true, self._problem.tasks[task].time))
        return times

    def _forced(self, tasks: tuple[int, ...], finished: frozenset[int]) -> tuple[int, ...]:
        needs = Prerequisites(rule for task in tasks for rule in self._conditions[task])
        done, order = set(finished), list[int]()
        while left := [task for task in tasks if task not in done]:
            order += needs.advance(left, done, tasks.index) or left[:1]
            done.update(order)
        return tuple(order)
