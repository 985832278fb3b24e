"""Fills stations with blocks of tasks, where the number or the place of stations matters."""

from bisect import insort
from collections import defaultdict
from heapq import heappop, heappush
from itertools import chain, compress
from math import inf, sqrt

from cpmodel.explain.plan import Plan
from rulelang import constraints as kinds
from rulelang.checks.starting import support

# How many ready blocks are tried before a station counts as full.
_MOST_TRIES = 60


class Bench:
    """A station that is being filled."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.tasks: list[int] = []
        self._excluded: set[int] = set()
        self._machines: set[str | None] = set()
        self._most_machines = min(
            (m.most for m in plan.problem.all(kinds.MachineLimit)), default=inf
        )
        self._lines: set[int] = set()
        self._load = self._longest = 0
        self._variance = 0.0
        self._sums = [0] * len(plan.problem.all(kinds.AttributeLimit))

    def take(self, block: list[int], anyway: bool = False) -> bool:
        """Add the block if the station stays valid, however long its tasks turn out to be."""
        problem = self._plan.problem
        machines = self._machines | {problem.tasks[task].machine for task in block} - {None}
        if not anyway and len(machines) > self._most_machines:
            return False
        times = [problem.time_ranges[task][1] for task in block]
        load, longest = self._load + sum(times), max(self._longest, *times)
        variance = self._variance
        if problem.z:
            variance += sum(float(problem.tasks[task].sd) ** 2 for task in block)
        if not anyway and not self._has_time(load + problem.z * sqrt(variance), longest):
            return False
        excluded = {other for task in block for other in self._plan.apart.get(task, ())}
        lines = self._lines | {
            p.line_of[t] for p in problem.all(kinds.ParallelLines) for t in block
        }
        limits = problem.all(kinds.AttributeLimit)
        sums = [
            total + sum(limit.amounts[task] for task in block)
            for total, limit in zip(self._sums, limits, strict=True)
        ]
        if not anyway and (
            any(task in self._excluded or task in excluded for task in block)
            or any(total > limit.most for total, limit in zip(sums, limits, strict=True))
            or (lines and max(lines) - min(lines) > 1)
        ):
            return False
        self.tasks += block
        self._excluded |= excluded
        self._load, self._longest, self._variance = load, longest, variance
        self._machines, self._lines, self._sums = machines, lines, sums
        return True

    def _has_time(self, need: float, longest: int) -> bool:
        problem = self._plan.problem
        if problem.cycle_limit is None:
            return True
        crew = problem.one(kinds.Crew)
        most = problem.crew_needed(longest) if crew and crew.when_needed else problem.largest_crew
        return need <= most * float(problem.cycle_limit)


def packed(plan: Plan, blocks: list[list[int]]) -> list[list[int]]:
    """The most urgent block first, then the longest. `blocks` are in an order that works."""
    followers, waiting_for = _arcs(plan, blocks)
    windows = [[plan.windows.get(task, (1, inf)) for task in block] for block in blocks]
    first = [max(start for start, _ in own) for own in windows]
    last = [min(end for _, end in own) for own in windows]
    # With no limit on stations, a block that leads to no window can have its own at the end.
    is_spare = [
        plan.problem.most_stations is None and w == (1, inf) for w in zip(first, last, strict=True)
    ]
    for index in reversed(range(len(blocks))):
        for follower in followers[index]:
            last[index] = min(last[index], last[follower])
            is_spare[index] &= is_spare[follower]
    loads = [sum(plan.problem.tasks[task].time for task in block) for block in blocks]

    early = sorted((first[i], i) for i in range(len(blocks)) if not (waiting_for[i] or is_spare[i]))
    ready: list[tuple[float, int, int]] = []
    benches = [Bench(plan)] if early else []
    while early or ready:
        while early and early[0][0] <= len(benches):
            index = heappop(early)[1]
            insort(ready, (last[index], -loads[index], index))
        bench = benches[-1]
        # Short blocks stand last, and are the ones that still fit a full station.
        places = chain(
            range(len(ready))[:_MOST_TRIES], range(len(ready))[_MOST_TRIES:][-_MOST_TRIES:]
        )
        place = next((p for p in places if bench.take(blocks[ready[p][2]], not bench.tasks)), None)
        if place is None:
            benches.append(Bench(plan))
            continue
        for follower in followers[ready.pop(place)[2]]:
            waiting_for[follower] -= 1
            if not (waiting_for[follower] or is_spare[follower]):
                heappush(early, (first[follower], follower))
    return [*(bench.tasks for bench in benches), *compress(blocks, is_spare)]


def _arcs(plan: Plan, blocks: list[list[int]]) -> tuple[dict[int, list[int]], list[int]]:
    """Keeps each `or` to the alternative that the order of the blocks gave it."""
    home: dict[int, int] = {}
    followers = defaultdict(list)
    waiting_for = []
    for index, block in enumerate(blocks):
        needed: set[int] = set()
        for task in block:
            needed.update(home[t] for r in plan.needs.of[task] for t in support(r.condition, home))
            home[task] = index
        needed.discard(index)
        waiting_for.append(len(needed))
        for earlier in needed:
            followers[earlier].append(index)
    return followers, waiting_for
