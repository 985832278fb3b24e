"""One pass of the beam over a plain line."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rulelang.balance import Balance, Station
from stationsearch.beam.at_cycle import InstanceAtCycle
from stationsearch.beam.attempt import Advance, Effort, Pass
from stationsearch.beam.memory import Memory, level_of_tasks
from stationsearch.beam.plain.levels import advance_plain
from stationsearch.beam.plain.tables import End, Question, empty_candidates, empty_workspace
from stationsearch.jit.kernel import Floats

_BITS_OF_A_SUM = 15
# A task is short if more than so many of it fit a station.
_SHORT_TASKS_A_STATION = 20

Views = tuple[InstanceAtCycle, InstanceAtCycle]
"""The line from its front, and from its back."""


@dataclass(frozen=True, slots=True)
class PlainRanking:
    """The idle time that it is worth to have each task finished, and the order to try them in."""

    bonus: Floats
    priority: Floats


class PlainAttempt(Pass):
    """A pass that fills stations at both ends of the line, until they meet."""

    def __init__(
        self,
        views: Views,
        stations: int,
        effort: Effort,
        ranking: PlainRanking,
        chance: np.random.Generator,
    ) -> None:
        front, back = views
        times, capacity = front.line.times, front.capacity
        # A task's station is counted in its tail from either end.
        needed = max(front.bound, back.bound, (front.tail_stations + back.tail_stations).max() - 1)
        super().__init__(front.line, stations, effort.width, is_hopeless=needed > stations)
        shift = max(0, capacity.bit_length() - _BITS_OF_A_SUM)
        most_tasks = np.searchsorted(np.cumsum(np.sort(times)), capacity, side="right")
        is_long = times >= capacity / _SHORT_TASKS_A_STATION
        self._question = Question(
            stations=stations,
            capacity=capacity,
            times=times,
            shift=shift,
            rounding=int(most_tasks) * ((1 << shift) - 1),
            long_task_keys=chance.integers(2**40, size=len(times)) * is_long,
            width=effort.width,
            steps_a_state=effort.steps_a_state,
        )
        self._ends = (_end(front, back, stations, ranking), _end(back, front, stations, ranking))
        self._work = empty_workspace(self._question)

    def _kernel(self, memory: Memory) -> Advance:
        candidates = empty_candidates(self._question)
        return partial(advance_plain, self._question, *self._ends, candidates, self._work, memory)

    def _traced(self, memory: Memory, path: list[int]) -> Balance:
        instance = self._line.instance
        level_of = level_of_tasks(memory, path, len(instance))
        members: list[list[int]] = [[] for _ in path[1:]]
        for task in instance.order:
            members[level_of[task]].append(instance.tasks[task])
        levels = list(zip(members, self._work.is_backward, strict=False))
        front = [tasks for tasks, is_backward in levels if not is_backward]
        back = [tasks for tasks, is_backward in levels if is_backward]
        return Balance(tuple(Station(tuple(tasks)) for tasks in front + back[::-1]))


def _end(
    view: InstanceAtCycle, other: InstanceAtCycle, stations: int, ranking: PlainRanking
) -> End:
    _, start, successors = view.line.gates
    predecessors = np.repeat(np.arange(len(start) - 1), np.diff(start))
    return End(
        successor_start=start,
        successors=successors[np.lexsort((ranking.priority[successors], predecessors))],
        followers=view.followers.sets,
        leaders=other.followers.sets,
        latest_station=stations - view.tail_stations,
        priority=np.argsort(ranking.priority, kind="stable").astype(np.int64),
        bonus=ranking.bonus,
        weights=view.weights,
        weight_capacity=view.weight_capacity,
        weight_left=view.weights.sum(axis=0),
    )
