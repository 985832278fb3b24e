"""Thousands of "what can finish without these tasks?" at once, with one bit for each question."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import product
from math import prod

from rulelang import logic
from rulelang.checks.deadline import Deadline
from rulelang.checks.starting import Prerequisites

_BATCH_BITS = 8_192
_MOST_WAYS = 2_048


def ways_to_fail(formula: logic.Formula) -> list[frozenset[int]] | None:
    """A formula of `and` and `or` is false just where all the tasks of one of these sets are
    unfinished. None where there are too many sets."""
    if isinstance(formula, logic.Finished):
        return [frozenset([formula.task])]
    if not isinstance(formula, logic.AllOf | logic.AnyOf):
        return None
    parts = [ways for item in formula.items if (ways := ways_to_fail(item)) is not None]
    if len(parts) < len(formula.items):
        return None
    if isinstance(formula, logic.AllOf):
        return [way for part in parts for way in part]
    if prod(map(len, parts)) > _MOST_WAYS:
        return None
    return list(dict.fromkeys(frozenset[int]().union(*picks) for picks in product(*parts)))


def truth(formula: logic.Formula, finished: Callable[[int], int]) -> int:
    """The scenarios in which a formula of `and` and `or` is true. -1 stands for all."""
    if isinstance(formula, logic.Finished):
        return finished(formula.task)
    if isinstance(formula, logic.AllOf):
        bits = -1
        for item in formula.items:
            bits &= truth(item, finished)
        return bits
    assert isinstance(formula, logic.AnyOf)
    bits = 0
    for item in formula.items:
        bits |= truth(item, finished)
    return bits


def finishable(
    needs: Prerequisites,
    order: list[int],
    allowed: Callable[[int], int],
    others: int = 0,
    waived: Mapping[object, int] | None = None,
) -> dict[int, int]:
    """For each task of `order`, the scenarios in which it can finish.

    A task may start in those that `allowed` gives, and tasks outside `order` are finished in
    `others`. A statement's rules do not count in the scenarios in which it is `waived`.
    """
    bits: dict[int, int] = defaultdict(lambda: others, dict.fromkeys(order, 0))
    place = {task: index for index, task in enumerate(order)}
    # By sweep, then by place: news for an earlier task waits, so that it travels in bulk.
    pending = [(0, index) for index in range(len(order))]
    queued = set(order)
    while pending:
        sweep, index = heappop(pending)
        task = order[index]
        queued.remove(task)
        possible = allowed(task)
        for rule in needs.of[task]:
            met = truth(rule.condition, bits.__getitem__)
            possible &= met | waived.get(rule.source, 0) if waived else met
        if possible != bits[task]:
            bits[task] = possible
            for successor in needs.successors[task]:
                if successor in place and successor not in queued:
                    queued.add(successor)
                    heappush(pending, (sweep + (place[successor] <= index), place[successor]))
    return bits


def finishable_without(needs: Prerequisites, order: list[int]) -> dict[int, int]:
    """For each task of `order`, a bit for each task that it can finish without."""
    bits = finishable(needs, order, lambda task: ~(1 << task))
    return {task: bits[task] for task in order}


class Scenarios:
    """For each ban, the most that can be finished before one task without the banned ones."""

    def __init__(self, task: int, bans: list[frozenset[int]], bits: dict[int, int], shift: int):
        self.task = task
        self.bans = bans
        self.all = (1 << len(bans)) - 1
        self._bits, self._shift = bits, shift
        self._known: dict[int, int] = {}

    def finished(self, task: int) -> int:
        if task not in self._known:
            self._known[task] = self._bits[task] >> self._shift & self.all
        return self._known[task]

    def where(self, formula: logic.Formula) -> int:
        return truth(formula, self.finished) & self.all

    def narrowed(self, formulas: Iterable[logic.Formula]) -> "Scenarios":
        """The scenarios of just the tasks that these name, which frees the memory of its batch."""
        named = {t: self.finished(t) for formula in formulas for t in logic.tasks_in(formula)}
        return Scenarios(self.task, self.bans, named, 0)


def scenarios_by_task(
    needs: Prerequisites,
    order: list[int],
    bans: Mapping[int, Iterable[frozenset[int]]],
    deadline: Deadline,
    leader: Callable[[int], int] = int,
) -> Iterator[Scenarios]:
    """Those of each task of `bans`, as far as time allows. `order` is all that can start.

    A ban falls on a task's `leader`, where tasks start only as a group.
    """
    pending = [(task, list(dict.fromkeys(sets))) for task, sets in bans.items()]
    while pending and not deadline.has_passed:
        batch, width = [], 0
        banned: dict[int, int] = defaultdict(int)
        while pending and width < _BATCH_BITS:
            task, sets = pending.pop()
            batch.append((task, sets, width))
            for ban in sets:
                for member in (task, *ban):
                    banned[leader(member)] |= 1 << width
                width += 1
        everything = (1 << width) - 1
        allowed = {task: everything ^ banned.get(task, 0) for task in order}
        bits = finishable(needs, order, allowed.__getitem__)
        yield from (Scenarios(task, sets, bits, shift) for task, sets, shift in batch)
