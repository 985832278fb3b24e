"""Conditions of `and` and `or` as bit masks, which are quick to combine and to compare."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from operator import and_, or_
from typing import NamedTuple

from rulelang import limits, logic
from rulelang.graph import members

_MOST_WAYS = 2_048

Ways = tuple[int, ...]
"""Sets of tasks, as bits. True once all the tasks of one set are finished."""


class Condition(NamedTuple):
    """True once the `needed` tasks are finished and each of `alternatives` is true."""

    needed: int = 0
    alternatives: tuple[Ways, ...] = ()

    @classmethod
    def of(cls, parts: Iterable[Ways]) -> "Condition":
        """The condition that all the parts are true."""
        parts = sorted(set(parts))
        needed = union(ways[0] for ways in parts if len(ways) == 1)
        return cls(needed, tuple(ways for ways in parts if len(ways) != 1))

    def parts(self) -> list[Ways]:
        """Each needed task as a part of its own, then the alternatives."""
        return [*((1 << task,) for task in members(self.needed)), *self.alternatives]

    def is_met(self, finished: int) -> bool:
        missing = ~finished
        if self.needed & missing:
            return False
        # Most of the time is spent here, and plain loops are quicker than `all` and `any`.
        for ways in self.alternatives:
            for way in ways:
                if not way & missing:
                    break
            else:
                return False
        return True

    def named(self) -> int:
        return self.needed | union(map(union, self.alternatives))

    def ways(self) -> Ways:
        """The same condition, multiplied out."""
        return reduce(both, self.alternatives, (self.needed,))


NEVER = Condition(0, ((),))


def union(sets: Iterable[int]) -> int:
    return reduce(or_, sets, 0)


def either(ways: Iterable[int]) -> Ways:
    """The ways, without those that hold another."""
    kept: list[int] = []
    for way in sorted(set(ways), key=lambda way: (way.bit_count(), way)):
        missing = ~way
        if all(other & missing for other in kept):
            kept.append(way)
        if len(kept) > _MOST_WAYS:
            hint = "Use --keep all or --keep common, or write rules with fewer alternatives."
            raise limits.past_limit(_MOST_WAYS, "ways for one task to start", hint)
    return tuple(kept)


def both(ways: Ways, others: Ways) -> Ways:
    return either(way | other for way, other in product(ways, others))


def at_least(count: int, options: Sequence[Ways]) -> Ways:
    """True where `count` or more of the options are."""
    levels: list[Ways] = [(0,), *[()] * count]
    for done, ways in enumerate(options, 1):
        lowest_of_use = max(1, count - (len(options) - done))
        for level in range(count, lowest_of_use - 1, -1):
            levels[level] = either(levels[level] + both(levels[level - 1], ways))
    return levels[count]


def ways_of(formula: logic.Formula) -> Ways:
    """A formula of `and` and `or`, multiplied out."""
    if isinstance(formula, logic.AllOf):
        return reduce(both, map(ways_of, formula.items), (0,))
    if isinstance(formula, logic.AnyOf):
        return either(way for item in formula.items for way in ways_of(item))
    assert isinstance(formula, logic.Finished)
    return (1 << formula.task,)


def formula_of(ways: Ways, rank: Sequence[int]) -> logic.Formula:
    """A short formula for the ways, with its tasks listed by `rank`."""

    def joined(kind: type[logic.AllOf | logic.AnyOf], items: list[logic.Formula]) -> logic.Formula:
        flat = [p for item in items for p in (item.items if isinstance(item, kind) else [item])]
        flat.sort(key=lambda item: sorted(rank[task] for task in logic.tasks_in(item)))
        return flat[0] if len(flat) == 1 else kind(tuple(flat))

    if len(ways) == 1:
        return joined(logic.AllOf, [logic.Finished(task) for task in members(ways[0])])
    if len(parts := list(factors(ways))) > 1:
        return joined(logic.AllOf, [formula_of(part, rank) for part in parts])
    # A task that stands in several ways is written once, in front of them.
    counts = Counter(task for way in ways for task in members(way))
    commonest = 1 << max(sorted(counts), key=counts.__getitem__, default=0)
    quotient, divisor = _divided(ways, commonest)
    taken = {way | other for way, other in product(quotient, divisor)}
    groups = (tuple(w for w in ways if w in taken), tuple(w for w in ways if w not in taken))
    return joined(logic.AnyOf, [formula_of(group, rank) for group in groups if group])


def factors(ways: Ways) -> Iterator[Ways]:
    """Parts with no task in common that are all true just where the ways are."""
    shared = reduce(and_, ways, union(ways))
    yield from ((1 << task,) for task in members(shared))
    rest = tuple(way & ~shared for way in ways)
    for task in members(union(rest)):
        quotient, divisor = _divided(rest, 1 << task)
        if len(quotient) > 1 and len(quotient) * len(divisor) == len(rest):
            yield from factors(quotient)
            yield from factors(divisor)
            return
    if rest != (0,):
        yield either(rest)


def _divided(ways: Ways, task: int) -> tuple[Ways, Ways]:
    """What goes with the task in its ways, and all that goes with each of those just as it does."""
    with_task = [way for way in ways if way & task]
    shared = reduce(and_, with_task, union(ways))
    quotient = tuple(way & ~shared for way in with_task)
    if len(quotient) < 2:
        return quotient, (shared,)
    named, known = union(quotient), set(ways)
    rests = {way & ~named for way in ways}
    return quotient, tuple(sorted(r for r in rests if all(r | q in known for q in quotient)))
