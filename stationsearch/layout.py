"""A problem once its routes are fixed, with the rules sorted by how a search can keep them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.problem import Problem
from stationsearch.implied_arcs import implied_arcs
from stationsearch.kernel import Ints

_MOST_TASKS_FOR_IMPLIED_ARCS = 400


class Layout:
    """The performed tasks are numbered afresh from 0, and every formula here uses those numbers."""

    def __init__(self, problem: Problem, performed: frozenset[int]) -> None:
        self.problem = problem
        self.tasks = sorted(performed)
        self.number = {task: number for number, task in enumerate(self.tasks)}
        self.arcs: set[tuple[int, int]] = set()
        """Pairs that stand in this order in every valid balance."""
        self.conditions: list[tuple[int, logic.Formula]] = []
        """What is left of the precedence rules beside the arcs."""
        self.tests: list[logic.Formula] = []
        """What is left of the placement rules beside the arcs."""
        for rule in problem.all(kinds.Precedence):
            if rule.task in performed:
                self._add_condition(self.number[rule.task], self._renumbered(rule.condition))
        for part in self._applying(rule.test for rule in problem.all(kinds.Placement)):
            if isinstance(part, logic.Before):
                self.arcs.add((part.task, part.other))
            else:
                self.tests.append(part)
        if self.conditions and len(self) <= _MOST_TASKS_FOR_IMPLIED_ARCS:
            self.arcs |= implied_arcs(len(self), self.arcs, self.conditions)
        self.wishes = [
            (list(self._applying(wish.tests)), wish.weight)
            for wish in problem.all(kinds.Preference)
        ]
        self.time_rules = [
            (self.number[rule.task], self._renumbered(rule.condition), rule.time)
            for rule in problem.all(kinds.TimeRule)
            if rule.task in performed
        ]

        tasks = [problem.tasks[task] for task in self.tasks]
        self.declared_times = ints(task.time for task in tasks)
        self.variances = np.array([float(task.sd**2) for task in tasks])
        types = {
            name: n for n, name in enumerate(dict.fromkeys(t.machine for t in tasks if t.machine))
        }
        self.machines = ints(types[task.machine] if task.machine else -1 for task in tasks)
        machine_limit = problem.one(kinds.MachineLimit)
        self.most_machines = min(len(types), machine_limit.most if machine_limit else len(types))
        self.machine_types = len(types)
        limits = problem.all(kinds.AttributeLimit)
        self.most_amounts = ints(limit.most for limit in limits)
        amounts = ints(limit.amounts[task] for task in self.tasks for limit in limits)
        self.amounts = amounts.reshape(len(tasks), len(limits))
        parallel = problem.one(kinds.ParallelLines)
        self.lines = ints(parallel.line_of[task] if parallel else 0 for task in self.tasks)

    def __len__(self) -> int:
        return len(self.tasks)

    @cached_property
    def limits_stations(self) -> bool:
        """Whether more than time decides which tasks fit a station together."""
        return bool(
            self.most_machines < self.machine_types
            or len(self.most_amounts)
            or self.lines.max() - self.lines.min() > 1
            or self.problem.z
        )

    @cached_property
    def order(self) -> list[int]:
        """An order that keeps the arcs. It leaves out the tasks on or after a circle."""
        successors: list[list[int]] = [[] for _ in self.tasks]
        waiting = [0] * len(self)
        for earlier, later in sorted(self.arcs):
            successors[earlier].append(later)
            waiting[later] += 1
        order = [task for task, count in enumerate(waiting) if not count]
        for task in order:
            for later in successors[task]:
                waiting[later] -= 1
                if not waiting[later]:
                    order.append(later)
        return order

    def balance(self, stations: Iterable[Iterable[int]]) -> Balance:
        return Balance.of([self.tasks[task] for task in station] for station in stations)

    def _add_condition(self, task: int, condition: logic.Formula) -> None:
        for part in logic.conjuncts(condition):
            self.arcs.update((needed, task) for needed in _needed(part))
            match part:
                case logic.Finished():
                    pass
                case logic.Not(logic.Finished(later)):
                    self.arcs.add((task, later))
                case _:
                    self.conditions.append((task, part))

    def _applying(self, tests: Iterable[logic.Formula]) -> Iterator[logic.Formula]:
        for test in tests:
            if all(task in self.number for task in logic.tasks_in(test)):
                yield from logic.conjuncts(self._renumbered(test))

    def _renumbered(self, formula: logic.Formula) -> logic.Formula:
        number = self.number
        match formula:
            case logic.Finished(task):
                return logic.Finished(number[task]) if task in number else logic.NEVER
            case logic.At(task, first, last):
                return logic.At(number[task], first, last)
            case logic.Within(task, other, distance):
                return logic.Within(number[task], number[other], distance)
            case logic.Before(task, other):
                return logic.Before(number[task], number[other])
            case logic.Not(item):
                return logic.Not(self._renumbered(item))
            case logic.OneOf(items):
                return logic.OneOf(tuple(map(self._renumbered, items)))
        return joined(type(formula), map(self._renumbered, formula.items))


def joined(kind: type[logic.AllOf | logic.AnyOf], items: Iterable[logic.Formula]) -> logic.Formula:
    """An `and` or an `or`, without the parts that are always true or always false."""
    decisive = logic.NEVER if kind is logic.AllOf else logic.ALWAYS
    kept = tuple(item for item in items if item != kind(()))
    if decisive in kept:
        return decisive
    return kept[0] if len(kept) == 1 else kind(kept)


def _needed(condition: logic.Formula) -> set[int]:
    """Tasks that are finished whenever the condition is true."""
    match condition:
        case logic.Finished(task):
            return {task}
        case logic.AllOf(items):
            return set().union(*map(_needed, items))
        case logic.AnyOf(items) | logic.OneOf(items) if items:
            return set.intersection(*map(_needed, items))
    return set()


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def adjacency(
    pairs: Sequence[tuple[int, int]] | set[tuple[int, int]], size: int
) -> tuple[Ints, Ints]:
    """Lists of neighbours in two arrays: those of `i` are `items[start[i]:start[i + 1]]`."""
    ordered = sorted(pairs)
    counts = np.bincount(ints(owner for owner, _ in ordered), minlength=size)
    start = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
    return start, ints(item for _, item in ordered)
