"""Plans for operators who are all alike: pour the jobs into one operator after the other.

This is McNaughton's wrap-around rule. It never asks which operator is which, so it has no symmetry
to search through. What is left to choose is the order of the jobs, and where to start a fresh
operator. A beam search chooses both, so that the rules hold and little time is lost.
"""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from math import ceil
from random import Random
from typing import NamedTuple

import numpy as np
from ortools.graph.python import linear_sum_assignment  # type: ignore[import-untyped]

from bundleline.bounds import most_staff
from bundleline.floor import Floor
from bundleline.jobs import Jobs, Plan
from rulelang.checks.deadline import Deadline

_EXACT = 1e-11


class _Partial(NamedTuple):
    """Some jobs, poured. Time is in takts."""

    left: tuple[int, ...]
    """The jobs still to come, in the order in which they are tried."""
    time_left: float
    full: tuple[tuple[int, ...], ...] = ()
    """The jobs of each operator who takes no more."""
    work: tuple[int, ...] = ()
    """The jobs of the operator who is being filled, and who has `room`."""
    room: float = 1.0
    idle: float = 0.0
    assignments: int = 0
    shared: int = 0
    """How often a job was poured on top of another."""
    distance: int = 0
    machines: tuple[int, ...] = ()
    """Of each type that is limited."""


class WrapAround:
    """Beam searches at one takt, in the jobs' unit. The limit on moves is not kept."""

    def __init__(
        self, jobs: Jobs, floor: Floor, takt: float, is_in_order: bool, random: Random
    ) -> None:
        self._jobs, self._floor, self._random = jobs, floor, random
        self._times: list[float] = (jobs.times[0] / takt).tolist()
        self._staff = most_staff(floor)
        self._spare = self._staff - sum(self._times) + _EXACT * self._staff
        # Each search weighs things in its own way, as no one way suits every floor.
        self._choices = random.choice((3, 5, 8, 12, 20))
        self._idle_weight = random.choice((0.3, 1, 3)) * jobs.count / max(self._spare, 1e-6)
        self._shared_weight = random.choice((0.5, 3, 10))
        self._distance_weight = random.choice((0.1, 0.5, 1)) if is_in_order else 0.001
        self._jobs_each = max(1, floor.most_operations - random.choice((0, 0.5, 1, 1.3)))
        self._order = list(range(jobs.count))
        if not is_in_order:
            random.shuffle(self._order)
            if random.random() < 0.5:
                self._order.sort(key=lambda job: sorted(jobs.machines[job]))

    def plans(self, width: int, deadline: Deadline) -> list[Plan]:
        """The plans that a beam of this width ends with: the best for each way of counting."""
        owned = (0,) * len(self._floor.owned)
        beam = [_Partial(tuple(self._order), sum(self._times), machines=owned)]
        for _ in range(self._jobs.count):
            best: dict[object, tuple[float, _Partial]] = {}
            for partial in beam:
                if deadline.has_passed:
                    return []
                for step in self._steps(partial):
                    key, score = (step.left, step.work, round(step.room, 9)), self._score(step)
                    if key not in best or score < best[key][0]:
                        best[key] = score, step
            beam = [step for _, step in nsmallest(width, best.values(), key=lambda each: each[0])]
        ends = [self._closed(partial) for partial in beam]
        if not ends:
            return []
        fewest = min(ends, key=lambda end: (len(end.full), end.assignments, end.distance))
        simplest = min(ends, key=lambda end: (end.assignments, end.distance))
        nearest = min(ends, key=lambda end: (end.distance, end.assignments))
        return [self._plan(end) for end in dict.fromkeys((fewest, simplest, nearest))]

    def _score(self, partial: _Partial) -> float:
        placed = self._jobs.count - len(partial.left)
        overdue = sum(placed - job for job in islice(partial.left, self._choices) if job < placed)
        distance = partial.distance + self._jobs.span(partial.work) + overdue
        # Short jobs that are left to the end fill an operator's hands, but not the hour.
        idle_to_come = max(0, len(partial.left) / self._jobs_each - partial.time_left)
        return (
            self._idle_weight * (partial.idle + idle_to_come)
            + self._shared_weight * (partial.shared - (not partial.work))
            + self._distance_weight * (distance + self._random.random())
        )

    def _steps(self, partial: _Partial) -> Iterator[_Partial]:
        starts = [partial]
        if partial.work and partial.idle + partial.room <= self._spare:
            starts.append(self._closed(partial))
        for start in starts:
            suited = (job for job in start.left if self._jobs.suit_one_operator((*start.work, job)))
            for job in islice(suited, self._choices):
                if (step := self._poured(start, job)) and self._is_within_limits(step):
                    yield step

    def _poured(self, partial: _Partial, job: int) -> _Partial | None:
        jobs, time = self._jobs, self._times[job]
        least = jobs.least_share * time
        sharers = 1 + max(0, ceil(time - partial.room - _EXACT))
        if sharers > jobs.most_sharers or least > partial.room + _EXACT:
            return None
        last = time if sharers == 1 else time - partial.room - (sharers - 2)
        extra = max(0.0, least - last)  # The others then do that much less.
        held = jobs.types(partial.work) if partial.machines else frozenset()
        full, work, room, distance = partial.full, (*partial.work, job), partial.room, 0
        for _ in range(sharers - 1):
            full, distance, work, room = (*full, work), distance + jobs.span(work), (job,), 1.0
        step = _Partial(
            left=tuple(other for other in partial.left if other != job),
            time_left=partial.time_left - time,
            full=full,
            work=work,
            room=room - last - extra,
            idle=partial.idle + extra,
            assignments=partial.assignments + sharers * jobs.sizes[job],
            shared=partial.shared + bool(partial.work),
            distance=partial.distance + distance,
            machines=tuple(
                count + (sharers - (name in held)) * (name in jobs.machines[job])
                for name, count in zip(self._floor.owned, partial.machines, strict=True)
            ),
        )
        return self._closed(step) if step.room < _EXACT else step

    def _closed(self, partial: _Partial) -> _Partial:
        """With a fresh operator to be filled."""
        if not partial.work:
            return partial
        return partial._replace(
            full=(*partial.full, partial.work),
            work=(),
            room=1.0,
            idle=partial.idle + partial.room,
            distance=partial.distance + self._jobs.span(partial.work),
        )

    def _is_within_limits(self, partial: _Partial) -> bool:
        floor = self._floor
        places = (self._staff - len(partial.full)) * floor.most_operations - len(partial.work)
        return (
            partial.idle <= self._spare
            and len(partial.left) <= places
            and partial.assignments + len(partial.left) <= floor.limits.get("assignments", np.inf)
            and partial.distance <= floor.limits.get("distance", np.inf)
            and all(
                n <= most for n, most in zip(partial.machines, floor.owned.values(), strict=True)
            )
        )

    def _plan(self, end: _Partial) -> Plan:
        plan = np.zeros_like(self._jobs.able)
        for operator, work in enumerate(sorted(end.full, key=sorted)):
            plan[operator, list(work)] = True
        return nearest_to_today(self._jobs, plan) if self._floor.today else plan


def nearest_to_today(jobs: Jobs, plan: Plan) -> Plan:
    """The same work, dealt to operators who are all alike so that it makes the fewest moves."""
    moves = (jobs.moves @ plan.T).astype(np.int64)
    operators, rows = np.indices(moves.shape, dtype=np.int32)
    dealing = linear_sum_assignment.SimpleLinearSumAssignment()
    dealing.add_arcs_with_cost(operators.ravel(), rows.ravel(), moves.ravel())
    dealing.solve()
    return plan[[dealing.right_mate(operator) for operator in range(len(plan))]]
