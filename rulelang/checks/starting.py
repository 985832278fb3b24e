"""Start whatever can start, until nothing changes.

Under `and` and `or`, finishing a task never stops another. So this one pass finds all that any
order could start, and with some tasks banned, all that any order could start without them.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace
from heapq import heapify, heappop, heappush

from rulelang import logic
from rulelang.constraints import Precedence


def pieces(rule: Precedence) -> list[Precedence]:
    """The rule as one rule for each member of its outer `and`."""
    if not isinstance(rule.condition, logic.AllOf):
        return [rule]
    return [Precedence(rule.task, part, rule.source) for part in logic.conjuncts(rule.condition)]


def is_met(formula: logic.Formula, finished: Container[int]) -> bool:
    if isinstance(formula, logic.Finished):
        return formula.task in finished
    # Checks spend most of their time here, and plain loops are quicker than `holds`.
    if isinstance(formula, logic.AllOf | logic.AnyOf):
        deciding = isinstance(formula, logic.AnyOf)
        for item in formula.items:
            if is_met(item, finished) is deciding:
                return deciding
        return not deciding
    return logic.holds(formula, lambda atom: atom.task in finished)


def met_by(formula: logic.Formula, finished: Container[int]) -> Iterator[int]:
    """Finished tasks that are enough to make a met formula of `and` and `or` true."""
    if isinstance(formula, logic.Finished):
        yield formula.task
    elif isinstance(formula, logic.AllOf):
        for item in formula.items:
            yield from met_by(item, finished)
    elif isinstance(formula, logic.AnyOf):
        yield from met_by(next(i for i in formula.items if is_met(i, finished)), finished)


class Prerequisites:
    """What each task waits for, with `not` and `xor` given the benefit of the doubt."""

    def __init__(self, rules: Iterable[Precedence]) -> None:
        self.of: dict[int, list[Precedence]] = defaultdict(list)
        self.successors: dict[int, list[int]] = defaultdict(list)
        for rule in rules:
            if isinstance(rule.condition, logic.Finished):
                self.of[rule.task].append(rule)
                self.successors[rule.condition.task].append(rule.task)
                continue
            if not logic.is_monotone(rule.condition):
                rule = replace(rule, condition=logic.optimistic(rule.condition))
            self.of[rule.task] += pieces(rule)
            for task in logic.tasks_in(rule.condition):
                self.successors[task].append(rule.task)

    def start(
        self,
        tasks: Iterable[int],
        finished: Iterable[int] = (),
        rank: Callable[[int], int] = int,
    ) -> list[int]:
        """Those of the tasks that can start, in an order that works: lowest rank first."""
        return self.advance(tasks, set(finished), rank)

    def advance(
        self, tasks: Iterable[int], done: set[int], rank: Callable[[int], int] = int
    ) -> list[int]:
        """As `start`, and adds them to `done`."""
        unmet = {task: self.of[task][::-1] for task in tasks}
        pending = [(rank(task), task) for task in unmet]
        heapify(pending)
        order = []
        while pending:
            task = heappop(pending)[1]
            if (waiting := unmet.get(task)) is None:
                continue
            while waiting and is_met(waiting[-1].condition, done):
                waiting.pop()
            if not waiting:
                del unmet[task]
                done.add(task)
                order.append(task)
                for successor in self.successors[task]:
                    if successor in unmet:
                        heappush(pending, (rank(successor), successor))
        return order

    def ancestry(
        self, tasks: Iterable[int], order: list[int], given: Iterable[int] = ()
    ) -> list[int]:
        """The part of an order that these tasks rest on, with the tasks themselves."""
        kept, earlier = set(tasks), {*given, *order}
        for task in reversed(order):
            earlier.remove(task)
            if task in kept:
                kept.update(t for rule in self.of[task] for t in met_by(rule.condition, earlier))
        return [task for task in order if task in kept]


Blockage = dict[int, tuple[Precedence, list[int]]]
"""For tasks that cannot start: a rule that stops each, and the tasks that it is stopped by."""


def blockage(
    needs: Prerequisites,
    tasks: Iterable[int],
    is_stuck: Callable[[int], bool],
    cost: Callable[[int], float],
    banned: Container[int] = (),
) -> Blockage:
    """Why these tasks cannot start, followed back to banned tasks or round a circle.

    Where several rules stop a task, the one whose stuck tasks cost least is taken.
    """
    found: Blockage = {}
    pending = list(tasks)
    while pending:
        task = pending.pop()
        if task not in found and task not in banned:
            found[task] = cheapest_stop(needs.of[task], is_stuck, cost)
            pending += found[task][1]
    return found


def cheapest_stop(
    rules: Iterable[Precedence], is_stuck: Callable[[int], bool], cost: Callable[[int], float]
) -> tuple[Precedence, list[int]]:
    """Of the rules that are not met, the one whose stuck tasks cost least, with those tasks."""

    def price(tasks: list[int]) -> float:
        return sum(map(cost, tasks))

    def blockers(formula: logic.Formula) -> list[int] | None:
        if isinstance(formula, logic.AllOf):
            options = (c for item in formula.items if (c := blockers(item)) is not None)
            return min(options, key=price, default=None)
        if isinstance(formula, logic.AnyOf):
            parts = [blockers(item) for item in formula.items]
            return None if None in parts else list(dict.fromkeys(t for p in parts for t in p or ()))
        return (
            [formula.task]
            if isinstance(formula, logic.Finished) and is_stuck(formula.task)
            else None
        )

    stops = ((rule, c) for rule in rules if (c := blockers(rule.condition)) is not None)
    return min(stops, key=lambda stop: price(stop[1]))
