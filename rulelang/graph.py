"""Graphs over task numbers: orders, circles, closures and groups. Large sets are bit masks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

Arc = tuple[int, int]


def topological_order(tasks: Iterable[int], arcs: Iterable[Arc]) -> list[int]:
    """An order that keeps the arcs, level by level. It leaves out tasks on or after a circle."""
    waiting = dict.fromkeys(tasks, 0)
    successors = defaultdict(list)
    for earlier, later in arcs:
        successors[earlier].append(later)
        waiting[later] += 1
    order = [task for task, count in waiting.items() if not count]
    for task in order:
        for later in successors[task]:
            waiting[later] -= 1
            if not waiting[later]:
                order.append(later)
    return order


def strongly_connected_components(count: int, arcs: Iterable[Arc]) -> list[list[int]]:
    """The sets of tasks that reach each other, with every arc between two pointing forwards."""
    arcs = list(arcs)
    left = postorder(reversed(range(count)), neighbours(count, arcs))
    behind, seen = neighbours(count, ((b, a) for a, b in arcs)), set[int]()
    return [
        sorted(found) for start in reversed(left) if (found := postorder([start], behind, seen))
    ]


def connected_groups(pairs: Iterable[Arc]) -> list[list[int]]:
    """The sets of tasks that the pairs join, directly or through others, each sorted."""
    partners = defaultdict(list)
    for task, other in pairs:
        partners[task].append(other)
        partners[other].append(task)
    seen = set[int]()
    return [
        sorted(found) for task in sorted(partners) if (found := postorder([task], partners, seen))
    ]


def descendants(count: int, arcs: Iterable[Arc]) -> list[int]:
    """For each task, as bits, the tasks that one or more arcs lead to: the transitive closure."""
    arcs = list(arcs)
    successors, reached = neighbours(count, arcs), [0] * count
    for component in reversed(strongly_connected_components(count, arcs)):
        bits = 0
        for task in component:
            for successor in successors[task]:
                bits |= reached[successor] | 1 << successor
        for task in component:
            reached[task] = bits
    return reached


def postorder(
    starts: Iterable[int],
    successors: list[list[int]] | dict[int, list[int]],
    seen: set[int] | None = None,
) -> list[int]:
    """The starts and all that they reach, each after its successors where no circle prevents it.

    Tasks in `seen` are passed over, and those that are found are added to it.
    """
    seen = set() if seen is None else seen
    left, path = [], [(-1, iter(starts))]
    while path:
        for task in path[-1][1]:
            if task not in seen:
                seen.add(task)
                path.append((task, iter(successors[task])))
                break
        else:
            left.append(path.pop()[0])
    return left[:-1]


def neighbours(count: int, arcs: Iterable[Arc]) -> list[list[int]]:
    """For each task, the tasks that its arcs lead to."""
    successors: list[list[int]] = [[] for _ in range(count)]
    for earlier, later in arcs:
        successors[earlier].append(later)
    return successors


def as_bits(tasks: Iterable[int]) -> int:
    """The mask of distinct tasks."""
    return sum(1 << task for task in tasks)


def members(bits: int) -> Iterator[int]:
    """The tasks of a mask, from the highest down."""
    while bits:
        yield (task := bits.bit_length() - 1)
        bits ^= 1 << task
