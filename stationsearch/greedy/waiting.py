"""The tasks that may start, searchable for the foremost one that is short enough."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import inf

from rulelang.constraints import LabelLimit
from rulelang.graph import members
from rulelang.problem import Problem
from rulelang.station_fit import Contents
from rulelang.task import NO_LABEL


class ReadyTasks:
    """The tasks that may start, indexed by their crew, and by the labels of the first limit."""

    def __init__(self, problem: Problem, ranking: Sequence[int], crews: Mapping[int, int]) -> None:
        self._ranking = ranking
        self._times = [shortest for shortest, _ in problem.time_ranges]
        self._limit = problem.one(LabelLimit)
        self._all: dict[int, _TimeTree] = defaultdict(_TimeTree)
        self._by_label: dict[int, dict[int, _TimeTree]] = defaultdict(
            lambda: defaultdict(_TimeTree)
        )
        self._places: dict[int, list[tuple[_TimeTree, int]]] = {}
        for rank, task in enumerate(ranking):
            trees = [self._all[crews[task]]]
            if self._limit:
                trees.append(self._by_label[self._limit.labels[task]][crews[task]])
            self._places[task] = [(tree, tree.reserve(rank)) for tree in trees]

    def add(self, task: int) -> None:
        for tree, place in self._places[task]:
            tree.put(place, self._times[task])

    def discard(self, task: int) -> None:
        for tree, place in self._places[task]:
            tree.put(place, inf)

    def foremost(self, idle_with: Callable[[int], float], station: Contents) -> int | None:
        """The best-ranked task that suits a station's labels, and its idle time by crew."""
        indexes: Iterable[dict[int, _TimeTree]] = [self._all]
        if self._limit and station.labels[0].bit_count() >= self._limit.most:
            indexes = (self._by_label[label] for label in (NO_LABEL, *members(station.labels[0])))
        ranks = (tree.first(idle_with(crew)) for index in indexes for crew, tree in index.items())
        best = min((rank for rank in ranks if rank is not None), default=None)
        return None if best is None else self._ranking[best]


class _TimeTree:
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
