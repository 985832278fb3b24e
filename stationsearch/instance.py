"""A problem once its routes are fixed, with its performed tasks numbered afresh from 0."""

from functools import cached_property

import numpy as np

from rulelang import logic
from rulelang.constraints import LabelLimit, SumLimit
from rulelang.graph import members, topological_order
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules
from stationsearch.implied_arcs import demanded, implied_arcs
from stationsearch.jit.arrays import columns, ints, label_columns

_MOST_TASKS_FOR_IMPLIED_ARCS = 400


class Instance:
    """The sorted rules in the new numbers, and the tasks' values as arrays."""

    def __init__(self, problem: Problem, performed: frozenset[int]) -> None:
        self.problem = problem
        self.tasks = sorted(performed)
        """The problem's number of each task."""
        number = {task: index for index, task in enumerate(self.tasks)}
        rules = SortedRules(problem, performed)
        self.conditions = [(number[t], logic.renumbered(f, number)) for t, f, _ in rules.conditions]
        self.tests = [logic.renumbered(test, number) for test, _ in rules.tests]
        self.preferences = [preference.renumbered(number) for preference, _ in rules.preferences]
        self.time_rules = [time_rule.renumbered(number) for time_rule, _ in rules.time_rules]
        self.arcs = {(number[arc.before], number[arc.after]) for arc in rules.arcs}
        """Pairs that stand in this order in every valid balance."""
        nothing_before = [0] * len(self)
        for task, condition in self.conditions:
            self.arcs.update(
                (other, task) for other in members(demanded(condition, nothing_before))
            )
        if self.conditions and len(self) <= _MOST_TASKS_FOR_IMPLIED_ARCS:
            self.arcs |= implied_arcs(len(self), self.arcs, self.conditions)

        self.declared_times = ints(problem.tasks[task].time for task in self.tasks)
        self.variances = np.array([float(problem.tasks[task].sd ** 2) for task in self.tasks])
        sums = problem.all(SumLimit)
        self.amounts = columns([limit.amounts for limit in sums], len(problem.tasks))[self.tasks]
        self.most_amounts = ints(limit.most for limit in sums)
        counted = [each for each in problem.all(LabelLimit) if max(each.labels) >= each.most]
        self.labels = label_columns(counted, len(problem.tasks))[self.tasks]
        self.most_labels = ints(limit.most for limit in counted)
        self.least_model_times = columns(problem.least_model_times, len(problem.tasks))[self.tasks]
        """A column for each model, where there is a peak."""
        self.limits_stations = bool(sums or counted or problem.z or problem.peak_rooms)
        """Whether more than time decides which tasks fit a station together."""

    def __len__(self) -> int:
        return len(self.tasks)

    @cached_property
    def order(self) -> list[int]:
        """An order that keeps the arcs. It leaves out the tasks on or after a circle."""
        return topological_order(range(len(self)), sorted(self.arcs))
