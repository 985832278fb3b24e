"""The stations that each task can be in, from the work that must come before and after it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cpmodel.order_arcs import arcs_of
from rulelang import logic
from rulelang.constraints import Placement, Precedence
from rulelang.graph import strongly_connected_components
from rulelang.problem import Problem
from stationsearch.implied_arcs import demanded

# Passes over a circle of rules. Stopping early only leaves windows wider.
_MOST_PASSES = 8


class Window(NamedTuple):
    """The stations in which a task can stand, if it is performed."""

    first: int
    last: int
    stations_after: int
    """How many stations the line must have after the task's."""

    @property
    def stations(self) -> range:
        return range(self.first, self.last + 1)


def station_windows(
    problem: Problem,
    required: set[int],
    sizes: Sequence[int],
    capacity: int,
    horizon: int,
    check: Callable[[], None],
) -> list[Window]:
    """`sizes` are the tasks' shortest times. `check` is called often, and may raise."""
    count = len(sizes)
    weights = np.array(sizes, dtype=np.int64)
    heads, tails = weights.copy(), weights.copy()
    for task, bits in enumerate(_predecessors(problem, check)):
        check()
        packed = np.frombuffer((bits & ~(1 << task)).to_bytes(-(-count // 8), "little"), np.uint8)
        earlier = np.unpackbits(packed, count=count, bitorder="little").view(bool).nonzero()[0]
        heads[task] += weights[earlier].sum()
        if task in required:
            tails[earlier] += sizes[task]
    firsts = np.maximum(1, -(-heads // max(1, capacity))).tolist()
    afters = np.maximum(0, -(-tails // max(1, capacity)) - 1).tolist()
    if problem.is_u_line:
        # All the work before a task, or else all after it, is in the stations up to its own.
        firsts = [min(first, after + 1) for first, after in zip(firsts, afters, strict=True)]
        afters = [0] * count
    lasts = [horizon - after for after in afters]
    for placement in problem.all(Placement):
        named = set(logic.tasks_in(placement.test))
        for part in logic.conjuncts(placement.test):
            if isinstance(part, logic.At) and named - {part.task} <= required:
                firsts[part.task] = max(firsts[part.task], part.first)
                lasts[part.task] = min(lasts[part.task], part.last)
    return list(map(Window, firsts, lasts, afters))


def _predecessors(problem: Problem, check: Callable[[], None]) -> list[int]:
    """For each task, as bits, tasks that are finished before it whichever way its rules are met."""
    conditions = defaultdict(list)
    arcs = []
    for rule in problem.all(Precedence):
        conditions[rule.task].append(rule.condition)
        arcs += [arc for arc in arcs_of(rule.condition, (True,), rule.task) if arc[1] == rule.task]
    earlier = [0] * len(problem.tasks)
    for component in strongly_connected_components(len(earlier), arcs):
        for _ in range(min(len(component), _MOST_PASSES)):
            for task in component:
                check()
                earlier[task] = demanded(logic.AllOf(tuple(conditions[task])), earlier)
    return earlier
