"""How far along a two-sided line each task must be, given the tasks that come before it."""

from collections.abc import Sequence

from rulelang.graph import as_bits, descendants, neighbours, topological_order
from rulelang.sides import LEFT, RIGHT

# The closure of the arcs takes time and memory that grow with the square of this.
_MOST_TASKS_FOR_CLOSURE = 3_000


class Reach:
    """The work before each task. A task on or after a circle counts as having none."""

    def __init__(
        self, times: Sequence[int], sides: Sequence[int], arcs: Sequence[tuple[int, int]]
    ) -> None:
        size, self._times = len(times), times
        turned = [(later, earlier) for earlier, later in arcs]
        self._order = topological_order(range(size), arcs)
        self._predecessors = neighbours(size, turned)
        self.work = [0] * size
        """The time of all the tasks that come before each."""
        self._least = [0] * size
        if size <= _MOST_TASKS_FOR_CLOSURE:
            digits = range(max(times, default=0).bit_length())
            with_digit = [as_bits(t for t in range(size) if times[t] >> d & 1) for d in digits]
            on_side = [as_bits(t for t in range(size) if sides[t] == s) for s in (LEFT, RIGHT)]

            def work_of(tasks: int) -> int:
                """Summed one binary digit at a time, which takes no loop over the tasks."""
                return sum((tasks & with_digit[d]).bit_count() << d for d in digits)

            ancestors = descendants(size, turned)
            for task in self._order:
                self.work[task] = work_of(ancestors[task])
                one_side = max(work_of(ancestors[task] & side) for side in on_side)
                self._least[task] = max(-(-self.work[task] // 2), one_side)

    def ends(self, cycle: int | None) -> list[int]:
        """Each task's earliest end, as the time since the piece came to the first station."""
        ends = list(self._times)
        for task in self._order:
            start = max([self._least[task], *(ends[other] for other in self._predecessors[task])])
            if cycle and start % cycle + self._times[task] > cycle:
                start += -start % cycle
            ends[task] = start + self._times[task]
        return ends

    def stations(self, cycle: int) -> list[int]:
        """Each task's earliest station."""
        return [max(1, -(-end // max(1, cycle))) for end in self.ends(cycle)]
