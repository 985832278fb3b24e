"""What one station may hold, and how many operators it then takes."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache
from math import inf, lcm, nextafter, sqrt
from typing import NamedTuple

from rulelang import constraints as kinds
from rulelang.problem import Problem


class Contents(NamedTuple):
    """All that the station rules ask about a station's tasks."""

    load: int
    variance: int
    need: float
    longest: int
    machines: frozenset[str]
    amounts: tuple[int, ...]
    lines: frozenset[int]


class StationRules:
    """Decides exactly as the verifier does, at the cycle limit or at a shorter `cycle`."""

    def __init__(self, problem: Problem, cycle: Fraction | None) -> None:
        self._problem = problem
        crews = range(1, problem.largest_crew + 1)
        self._rooms = [inf if cycle is None else _rounded_down(crew * cycle) for crew in crews]
        crew = problem.one(kinds.Crew)
        self.when_needed = crew is not None and crew.when_needed
        self._crew_needed = cache(problem.crew_needed)
        self._machines = problem.one(kinds.MachineLimit)
        self._limits = problem.all(kinds.AttributeLimit)
        self._lines = problem.one(kinds.ParallelLines)
        # Whole numbers, so that a sum does not depend on its order.
        sds = [task.sd for task in problem.tasks] if problem.z else []
        scale = lcm(*(sd.denominator for sd in sds))
        self._variances = [(sd.numerator * scale // sd.denominator) ** 2 for sd in sds]
        self._variance_scale = scale**2
        self.empty = Contents(0, 0, 0, 0, frozenset(), (0,) * len(self._limits), frozenset())

    def room(self, operators: int) -> float:
        return self._rooms[operators - 1]

    def plus(self, contents: Contents, task: int, time: int) -> Contents | None:
        """The station with one more task; none if neither more tasks nor operators can mend it."""
        load, variance, need, longest, machines, amounts, lines = contents
        need = load = load + time
        if self._variances:
            variance += self._variances[task]
            need += self._problem.z * sqrt(variance / self._variance_scale)
        if need > self._rooms[-1]:
            return None
        if (machine := self._problem.tasks[task].machine) and machine not in machines:
            machines |= {machine}
            if self._machines and len(machines) > self._machines.most:
                return None
        if self._limits:
            sums = list(zip(amounts, self._limits, strict=True))
            amounts = tuple(amount + limit.amounts[task] for amount, limit in sums)
            if any(amount + limit.amounts[task] > limit.most for amount, limit in sums):
                return None
        if self._lines:
            lines |= {self._lines.line_of[task]}
            if max(lines) - min(lines) > 1:
                return None
        return Contents(load, variance, need, max(longest, time), machines, amounts, lines)

    def crews(self, contents: Contents) -> range:
        """The numbers of operators with which the station is valid. There may be none."""
        least = bisect_left(self._rooms, contents.need) + 1
        if not self.when_needed:
            return range(least, len(self._rooms) + 1)
        needed = self._crew_needed(contents.longest)
        return range(max(least, needed), needed + 1)

    def crew_for(self, task: int, time: int) -> int:
        """The operators that the task takes in a station of its own."""
        if self.when_needed:
            return self._crew_needed(time)
        if len(self._rooms) == 1:
            return 1
        alone = self.plus(self.empty, task, time)
        return self.crews(alone)[0] if alone else len(self._rooms)


def _rounded_down(room: Fraction) -> float:
    """The largest double not above it: a need compares with the two alike, and faster with this."""
    nearest = float(room)
    return nearest if nearest <= room else nextafter(nearest, -inf)
