"""Whether tasks fit one station, and with how many operators: the verifier's answer, by steps."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache
from math import inf, lcm, nextafter, sqrt
from operator import add
from typing import NamedTuple

from rulelang.constraints import LabelLimit, SumLimit
from rulelang.problem import Problem
from rulelang.task import NO_LABEL


class Contents(NamedTuple):
    """What a station holds, as far as the limits ask."""

    load: int
    variance: int
    need: float
    longest: int
    sums: tuple[int, ...]
    """One for each `SumLimit`."""
    labels: tuple[int, ...]
    """A bit mask for each `LabelLimit`."""
    model_loads: tuple[int, ...]
    """One for each model, where there is a peak."""


class StationFit:
    """The limits of one station, at a cycle. With no cycle, time does not limit it."""

    def __init__(self, problem: Problem, cycle: Fraction | None) -> None:
        self._problem = problem
        self._rooms = rooms(cycle, problem.largest_crew)[1:]
        self._crew_needed = cache(problem.crew_needed)
        self._sum_limits = problem.all(SumLimit)
        self._label_limits = problem.all(LabelLimit)
        # Whole numbers, so that a sum does not depend on its order.
        sds = [task.sd for task in problem.tasks] if problem.z else []
        scale = lcm(*(sd.denominator for sd in sds))
        self._variances = [(sd.numerator * scale // sd.denominator) ** 2 for sd in sds]
        self._variance_scale = scale**2
        self._peak_rooms = problem.peak_rooms[1:]
        counted = self._sum_limits, self._label_limits, problem.least_model_times
        self.empty = Contents(0, 0, 0, 0, *((0,) * len(each) for each in counted))

    def room(self, operators: int) -> float:
        return self._rooms[operators - 1]

    def plus(
        self, contents: Contents, task: int, time: int, is_changed: bool = False
    ) -> Contents | None:
        """The station with one more task; none if neither more tasks nor operators can mend it.

        A time that is not the task's own, or that `is_changed` by `takes`, holds for all models.
        """
        load, variance, need, longest, sums, labels, model_loads = contents
        need = load = load + time
        if self._variances:
            variance += self._variances[task]
            need += self._problem.z * sqrt(variance / self._variance_scale)
        if need > self._rooms[-1]:
            return None
        if model_loads:
            is_changed |= time != self._problem.tasks[task].time
            times = self._problem.model_times(task, time if is_changed else None)
            model_loads = tuple(map(add, model_loads, times))
            if max(model_loads) > self._peak_rooms[-1]:
                return None
        for index, limit in enumerate(self._sum_limits):
            if (total := sums[index] + limit.amounts[task]) > limit.most:
                return None
            sums = (*sums[:index], total, *sums[index + 1 :])
        for index, counted in enumerate(self._label_limits):
            if (label := counted.labels[task]) != NO_LABEL:
                if (present := labels[index] | 1 << label).bit_count() > counted.most:
                    return None
                labels = (*labels[:index], present, *labels[index + 1 :])
        return Contents(load, variance, need, max(longest, time), sums, labels, model_loads)

    def crews(self, contents: Contents) -> range:
        """The numbers of operators with which the station is valid. There may be none."""
        least = bisect_left(self._rooms, contents.need) + 1
        if contents.model_loads:
            least = max(least, bisect_left(self._peak_rooms, max(contents.model_loads)) + 1)
        if not self._problem.crews_when_needed:
            return range(least, len(self._rooms) + 1)
        needed = self._crew_needed(contents.longest)
        return range(max(least, needed), needed + 1)

    def crew_for(self, task: int, time: int) -> int:
        """The operators that the task takes in a station of its own."""
        if self._problem.crews_when_needed:
            return self._crew_needed(time)
        if len(self._rooms) == 1:
            return 1
        alone = self.plus(self.empty, task, time)
        return self.crews(alone)[0] if alone else len(self._rooms)


def rooms(cycle: Fraction | float | None, largest_crew: int) -> list[float]:
    """For each crew from 0, the largest double within its time: comparing with it is exact."""
    if cycle is None:
        return [inf] * (largest_crew + 1)
    exact = [crew * Fraction(cycle) for crew in range(largest_crew + 1)]
    return [float(room) if float(room) <= room else nextafter(float(room), 0) for room in exact]
