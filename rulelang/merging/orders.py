"""The orders of work that conditions allow, and the shortest conditions that allow the same.

Under `and` and `or`, finishing a task never stops another. So the most that can be finished without
some tasks is one set, and every question here is answered from such sets.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import accumulate
from operator import and_, or_

from rulelang.checks.deadline import Deadline
from rulelang.graph import as_bits, descendants, members
from rulelang.merging.conditions import Condition, Ways, either, factors, union


class Orders:
    """The orders of work that one condition for each task allows. Sets of tasks are bits."""

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self.conditions = conditions
        self._order = list(self._started(0, range(len(conditions))))
        self.startable = as_bits(self._order)
        self._finishable: dict[int, int] = {}

    def can_start(self, task: int) -> bool:
        return bool(self.startable >> task & 1)

    @cached_property
    def before(self) -> list[int]:
        """For each task, those that are before it in every order; all, if it can never start."""
        everything = (1 << len(self.conditions)) - 1
        before = [everything] * len(self.conditions)
        is_settled = False
        while not is_settled:
            is_settled = True
            for task in self._order:
                needed, alternatives = self.conditions[task]
                found = _with_earlier(needed, before)
                for ways in alternatives:
                    found |= reduce(and_, (_with_earlier(way, before) for way in ways))
                if before[task] & ~found:
                    before[task] &= found
                    is_settled = False
        return before

    def last_of(self, tasks: int) -> int:
        """Those of the tasks that are not before another of them in every order."""
        for task in _uncovered(tasks, self.before):
            tasks &= ~self.before[task]
        return tasks

    def implies(self, task: int, ways: Ways) -> bool:
        """Whether the ways are true at the start of the task, in every order."""
        return not self._can_fail(task, ways, self.conditions[task], self.before[task])

    def shortened(self, task: int, deadline: Deadline) -> tuple[Condition, bool]:
        """The task's condition with no redundant part, and whether there was time to be sure."""
        is_sure = True

        def follows(ways: Ways, given: Condition) -> bool:
            nonlocal is_sure
            can_fail = self._can_fail(
                task, ways, given, _with_earlier(given.needed, self.before), deadline
            )
            is_sure &= can_fail is not None
            return can_fail is False

        known = self.before[task]
        alternatives = (
            either(self.last_of(way & ~known) for way in ways if not way & ~self.startable)
            for ways in self.conditions[task].alternatives
        )
        condition = Condition.of([(self.last_of(known),), *alternatives])
        while True:
            longer, condition = condition, _trimmed(condition, follows)
            # Only a cut in one set of alternatives can make a part of another redundant.
            if condition == longer or len(condition.alternatives) == len(longer.alternatives) < 2:
                break
        parts = (part for ways in condition.parts() for part in factors(ways))
        return Condition.of(parts), is_sure

    def _can_fail(
        self, task: int, ways: Ways, given: Condition, known: int, deadline: Deadline | None = None
    ) -> bool | None:
        """Whether some work before the task makes `given` true and leaves the ways false.

        `known` is finished wherever `given` is true. None means that the time ran out.
        """
        if any(not way & ~known for way in ways):
            return False
        pending = [(0, known)]
        while pending:
            banned, kept = pending.pop()
            finished = self._most_without(banned, task)
            if kept & ~finished or not given.is_met(finished):
                continue
            if not (met := [way & ~kept for way in ways if not way & ~finished]):
                return True
            if banned and deadline and deadline.has_passed:
                return None
            # A task without which `kept` cannot be finished is no way out, here or further on.
            for other in members(union(met)):
                if kept & ~self._most_without(banned | 1 << other, task):
                    kept |= 1 << other
            # To do without a late task stops the least, so that is tried first.
            branches = []
            way = min((way & ~kept for way in met), key=int.bit_count)
            for other in sorted(members(way), key=self._places.__getitem__, reverse=True):
                branches.append((banned | 1 << other, kept))
                kept |= 1 << other | self.before[other]
            pending += reversed(branches)
        return False

    def _most_without(self, banned: int, task: int) -> int:
        """The most that can be finished without the banned tasks, before the task starts.

        It has only tasks on which the task's condition can depend. Unless those depend on the task
        in turn, it does not matter which task asks, and one search serves them all.
        """
        if self._upstream[task] >> task & 1:
            banned |= 1 << task
        if (found := self._finishable.get(banned)) is None:
            places = (self._places.get(each, len(self._order)) for each in members(banned))
            first = min(places, default=len(self._order))
            found, waiting = self._prefixes[first], []
            for other, bit, stoppers, support in self._steps[first:]:
                if stoppers & banned:
                    continue
                if support & found == support or self.conditions[other].is_met(found):
                    found |= bit
                else:
                    waiting.append(other)
            found = self._finishable[banned] = found | as_bits(self._started(found, waiting))
        return found & (self._upstream[task] & ~(1 << task))

    def _started(self, finished: int, tasks: Iterable[int]) -> Iterator[int]:
        """Those of the tasks that can start, in an order that works."""
        waiting, count = list(tasks), None
        while len(waiting) != count:
            count, tried, waiting = len(waiting), waiting, []
            for task in tried:
                if self.conditions[task].is_met(finished):
                    finished |= 1 << task
                    yield task
                else:
                    waiting.append(task)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {task: place for place, task in enumerate(self._order)}

    @cached_property
    def _prefixes(self) -> list[int]:
        return list(accumulate((1 << task for task in self._order), or_, initial=0))

    @cached_property
    def _steps(self) -> list[tuple[int, int, int, int]]:
        """Each task in order: its bit, what it cannot do without, and what is enough for it."""
        steps = []
        for task, earlier in zip(self._order, self._prefixes, strict=False):
            needed, alternatives = self.conditions[task]
            used = (next(way for way in ways if not way & ~earlier) for ways in alternatives)
            steps.append((task, 1 << task, self.before[task] | 1 << task, needed | union(used)))
        return steps

    @cached_property
    def _upstream(self) -> list[int]:
        named = enumerate(condition.named() for condition in self.conditions)
        arcs = ((task, other) for task, tasks in named for other in members(tasks))
        return descendants(len(self.conditions), arcs)


def _uncovered(tasks: int, before: list[int]) -> Iterator[int]:
    """The tasks, passing over each that is before one already given."""
    while tasks:
        yield (task := tasks.bit_length() - 1)
        tasks &= ~(1 << task | before[task])


def _with_earlier(tasks: int, before: list[int]) -> int:
    return tasks | union(before[task] for task in _uncovered(tasks, before))


def _trimmed(condition: Condition, follows: Callable[[Ways, Condition], bool]) -> Condition:
    """One pass over the parts, longest first: each goes, or loses what tasks and ways it can."""
    parts = sorted(condition.parts(), key=lambda ways: sum(map(int.bit_count, ways)))
    kept: list[Ways] = []
    while parts:
        ways = parts.pop()
        rest = Condition.of([*parts, *kept])
        if not follows(ways, rest):
            kept.append(ways if len(ways) == 1 else _fewer_ways(ways, rest, follows))
    return Condition.of(kept)


def _fewer_ways(ways: Ways, rest: Condition, follows: Callable[[Ways, Condition], bool]) -> Ways:
    def is_enough(tasks: int, ways: Ways) -> bool:
        return follows(ways, rest._replace(needed=rest.needed | tasks))

    for way in ways:
        if way in ways:
            for task in members(way):
                if is_enough(way ^ 1 << task, ways):
                    way ^= 1 << task
            ways = either([*ways, way])
    for way in reversed(ways):
        others = tuple(other for other in ways if other != way)
        if is_enough(way, others):
            ways = others
    return ways
