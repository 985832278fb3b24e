"""Filling the stations of a U-line: a task is free from the start of the work, or from its end."""

from collections.abc import Iterable, Iterator, Sequence

from rulelang import logic
from rulelang.constraints import TimeRule

Need = tuple[int, logic.Formula]
"""A task, and something that it waits for."""


def from_either_end(size: int, needs: Sequence[Need], timings: Sequence[TimeRule]) -> list[Need]:
    """What each task waits for on a U-line, where `Finished` means that a task has its station.

    A task may join the entry leg once its own needs are met, and the exit leg once no task without
    a station names it. So a task on an exit leg never opens the way to an entry leg. A task with
    a time rule keeps to the entry legs, where the search knows what is finished before it.
    """
    named_by: list[set[int]] = [set() for _ in range(size)]
    for task, condition in [*needs, *((rule.task, rule.condition) for rule in timings)]:
        for named in logic.tasks_in(condition):
            named_by[named].add(task)
    timed = {rule.task for rule in timings}
    waits = []
    for task, entry in enumerate(_by_task(size, needs)):
        exit = logic.AllOf(tuple(map(logic.Finished, sorted(named_by[task]))))
        waits.append((task, entry if task in timed else logic.AnyOf((entry, exit))))
    return [(task, logic.simplified(condition)) for task, condition in waits]


def in_legs(
    size: int, needs: Sequence[Need], stations: Iterable[list[int]]
) -> Iterator[tuple[list[int], list[int]]]:
    """The entry and exit leg of each station, given its tasks in the order picked."""
    conditions, entered = _by_task(size, needs), set[int]()
    for tasks in stations:
        for task in tasks:
            if logic.holds(conditions[task], lambda atom: atom.task in entered):
                entered.add(task)
        yield [t for t in tasks if t in entered], [t for t in reversed(tasks) if t not in entered]


def _by_task(size: int, needs: Iterable[Need]) -> list[logic.Formula]:
    parts: list[list[logic.Formula]] = [[] for _ in range(size)]
    for task, condition in needs:
        parts[task].append(condition)
    return [logic.AllOf(tuple(own)) for own in parts]
