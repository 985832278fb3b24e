"""The tasks that may start, searchable for the foremost one that is short enough."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import inf

from rulelang.constraints import MachineLimit
from rulelang.problem import Problem


class Waiting:
    """Tasks are shelved by the crew that they take, and again by machine if those are limited."""

    def __init__(self, problem: Problem, ranking: Sequence[int], crews: Mapping[int, int]) -> None:
        self._ranking = ranking
        self._times = [shortest for shortest, _ in problem.time_ranges]
        self._machine_limit = problem.one(MachineLimit)
        self._all: dict[int, _Shelf] = defaultdict(_Shelf)
        self._by_machine: dict[str | None, dict[int, _Shelf]] = defaultdict(
            lambda: defaultdict(_Shelf)
        )
        self._places: dict[int, list[tuple[_Shelf, int]]] = {}
        for rank, task in enumerate(ranking):
            shelves = [self._all[crews[task]]]
            if self._machine_limit:
                shelves.append(self._by_machine[problem.tasks[task].machine][crews[task]])
            self._places[task] = [(shelf, shelf.reserve(rank)) for shelf in shelves]

    def add(self, task: int) -> None:
        for shelf, place in self._places[task]:
            shelf.put(place, self._times[task])

    def discard(self, task: int) -> None:
        for shelf, place in self._places[task]:
            shelf.put(place, inf)

    def foremost(self, idle_with: Callable[[int], float], machines: frozenset[str]) -> int | None:
        """The best-ranked task that suits a station's machines, and its idle time by crew."""
        racks: Iterable[dict[int, _Shelf]] = [self._all]
        if self._machine_limit and len(machines) >= self._machine_limit.most:
            racks = (self._by_machine[machine] for machine in (None, *machines))
        ranks = (shelf.first(idle_with(crew)) for rack in racks for crew, shelf in rack.items())
        best = min((rank for rank in ranks if rank is not None), default=None)
        return None if best is None else self._ranking[best]


class _Shelf:
    """A binary tree over rising ranks, in which each node holds the least time below it."""

    def __init__(self) -> None:
        self._ranks: list[int] = []
        self._leaves = 1
        self._tree = [inf, inf]

    def reserve(self, rank: int) -> int:
        """Returns the rank's place. All are reserved before any is filled."""
        self._ranks.append(rank)
        if len(self._ranks) > self._leaves:
            self._leaves *= 2
            self._tree *= 2
        return len(self._ranks) - 1

    def put(self, place: int, time: float) -> None:
        tree, node = self._tree, self._leaves + place
        while node and tree[node] != time:
            tree[node] = time
            time = min(time, tree[node ^ 1])
            node >>= 1

    def first(self, longest: float) -> int | None:
        tree, node = self._tree, 1
        if tree[node] > longest:
            return None
        while node < self._leaves:
            node = 2 * node + (tree[2 * node] > longest)
        return self._ranks[node - self._leaves]
