"""Takes the objectives one after the other: bound it, search, and ask the whole program."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import inf
from random import Random
from time import monotonic

import numpy as np

from bundleline.bounds import Counting, most_staff
from bundleline.floor import Floor, Measure
from bundleline.incumbent import Incumbent
from bundleline.jobs import NOISE, Jobs, Plan
from bundleline.local_search import LocalSearch, Tools
from bundleline.mending import Mending
from bundleline.program import Program
from bundleline.relaxation import Relaxation
from bundleline.wrap_around import WrapAround
from rulelang.checks.deadline import Deadline

_WEIGHTS: dict[Measure, float] = {
    "operators": 12,
    "takt": 12,
    "moves": 12,
    "assignments": 1.5,
    "distance": 1,
}
"""How the time that is left is shared among the objectives that are left."""
_WEIGHT_OF_A_TIE = 0.2
_SECONDS_TO_TIDY = 0.5
"""For a tie-breaker that is rarely proved, so that a question that is answered ends soon."""
_SHARES_FOR_THE_WHOLE = ((500, 0.6), (1_200, 0.2))
"""Up to so many pairs, the whole program gets this part of an objective's time."""
_SHARES_WITH_FEW_MOVES = ((2_000, 0.6), (6_000, 0.3))
"""Most pairs are then soon ruled out, and nothing else bounds the moves well."""
_MOST_PAIRS_FOR_THE_WHOLE = 30_000
"""Where nothing else has found an allocation."""
_STEPS_BEFORE_THE_WHOLE = 25
"""Steps in a row that find nothing better, unless a third of the time goes first."""
_FAVOUR = 3
"""The search that last found a better allocation gets so many times the time of another."""
_MANY_JOBS = 160
"""Past so many, a dive is too slow to start with."""
_RESTARTS = 0.3
_STEPS_AT_ONE_AIM = 6
_FIRST_BOLDNESS = 0.97
_STEPS_WHILE_BOLD = 4
_WIDEST_BEAM = 400
_CLOSED_GAP = 3e-5


def search(incumbent: Incumbent, deadline: Deadline, seed: int = 0, part: float = 1) -> None:
    """Offer allocations and bounds until all objectives are proved, or the time is up.

    With an allocation in hand, each objective takes only this `part` of its time.
    """
    jobs = Jobs(incumbent.floor)
    tools = Tools(jobs, Counting(jobs), np.random.default_rng(seed))
    objectives = incumbent.floor.objectives
    weights = dict(_WEIGHTS)
    if "moves" in incumbent.floor.limits and objectives[0] != "moves":
        weights["moves"] = 1  # The objective before it will have used nearly all that are allowed.
    tie_breakers = incumbent.floor.tie_breakers
    for objective in tie_breakers:
        weights[objective] *= _WEIGHT_OF_A_TIE
    for number, objective in enumerate(objectives):
        share = weights[objective] / sum(weights[each] for each in objectives[number:])
        end = deadline.share(share * part)
        if objective in tie_breakers and objective in ("assignments", "distance"):
            end = end.within(_SECONDS_TO_TIDY)
        _Stage(incumbent, tools).run(end)
        while incumbent.best is None and not (incumbent.is_infeasible or deadline.has_passed):
            _Stage(incumbent, tools).run(deadline.share(0.9 if deadline.remaining > 1 else 1))
        if incumbent.best is None:
            return
        incumbent.settle()
    if incumbent.best:
        incumbent.offer(jobs, incumbent.best.plan, evenly=True)


class _Stage:
    """The work on one objective. Takts are in the jobs' unit."""

    def __init__(self, incumbent: Incumbent, tools: Tools) -> None:
        self._incumbent, self._tools, self._jobs = incumbent, tools, tools.jobs
        self._floor, self._objective = incumbent.floor, incumbent.objective
        slowest = float(self._jobs.times.max(axis=0, initial=0).sum())
        self._longest = min(slowest, self._floor.limits.get("takt", inf) / self._jobs.unit)
        self._shortest = 0.0
        self._is_exhausted = False

    def run(self, deadline: Deadline) -> None:
        self._bound(deadline)
        if self._is_over(deadline):
            return
        steps = self._steps(deadline)
        early, failures = deadline.share(1 / 3), 0
        while failures < _STEPS_BEFORE_THE_WHOLE and not self._is_over(early):
            failures = 0 if next(steps) else failures + 1
        if not self._is_over(deadline):
            self._solve_the_whole(deadline)
        while not self._is_over(deadline):
            next(steps)

    def _is_over(self, deadline: Deadline) -> bool:
        goal = self._incumbent.goal
        gap = _CLOSED_GAP if self._objective == "takt" else 0
        enough = max(goal.bound * (1 + gap), self._incumbent.enough)
        is_closed = goal.is_within_gap or (goal.value is not None and goal.value <= enough)
        is_settled = is_closed or self._is_exhausted or self._incumbent.is_infeasible
        return is_settled or deadline.has_passed

    def _bound(self, deadline: Deadline) -> None:
        counting, floor = self._tools.counting, self._floor
        if not counting.is_possible(floor, self._longest):
            self._incumbent.prove(inf)
            return
        self._shortest = max(counting.least_takt(floor), self._relaxed(most_staff(floor), deadline))
        if self._is_too_slow(self._shortest):
            self._incumbent.prove(inf)
        elif self._objective == "takt":
            self._prove(self._shortest)
        else:
            least = counting.least(self._objective, floor, self._longest)
            if self._objective == "operators":
                least += bisect_left(
                    range(least, most_staff(floor)),
                    True,
                    key=lambda staff: not self._is_too_slow(self._relaxed(staff, deadline)),
                )
            self._prove(least)

    def _relaxed(self, staff: int, deadline: Deadline) -> float:
        """The relaxation's bound on the takt. For alike operators, counting says as much."""
        if self._jobs.are_alike:
            return 0.0
        relaxed = Relaxation(self._jobs, staff, deadline).solve(self._jobs.able)
        return relaxed.bound if relaxed else 0.0

    def _is_too_slow(self, takt: float) -> bool:
        return takt > self._longest * (1 + NOISE)

    def _prove(self, bound: float) -> None:
        self._incumbent.prove(bound * self._jobs.unit if self._objective == "takt" else bound)

    def _offer(self, plan: Plan | None) -> bool:
        return plan is not None and self._incumbent.offer(self._jobs, plan)

    def _steps(self, deadline: Deadline) -> Iterator[bool]:
        """Endless steps of the searches that apply. Each says whether it got further."""
        jobs, objective = self._jobs, self._objective
        has_few_moves = self._floor.limits.get("moves", inf) < jobs.count
        seconds = {}
        if objective == "moves" or (
            objective == "takt" and (has_few_moves or jobs.count > _MANY_JOBS)
        ):
            seconds[self._mending(deadline)] = 0.0
        if jobs.are_alike and objective != "moves" and not has_few_moves:
            seconds[self._wrapping(deadline)] = 0.0
        # One step of the local search takes long on a large floor, so the others go first.
        seconds[self._walking(deadline)] = 0.1 + (jobs.count / _MANY_JOBS) ** 2
        favourite = next(iter(seconds))
        while True:
            way = min(seconds, key=seconds.__getitem__)
            start, before = monotonic(), self._incumbent.goal.value
            is_better = next(way)
            favourite = way if self._incumbent.goal.value != before else favourite
            seconds[way] += (monotonic() - start) / (_FAVOUR if way is favourite else 1)
            yield is_better

    def _mending(self, deadline: Deadline) -> Iterator[bool]:
        jobs, random = self._jobs, self._tools.random
        mending = Mending(jobs, self._floor, random, deadline)
        relaxation = Relaxation(jobs, most_staff(self._floor), deadline)
        is_from_today = self._objective == "moves" or "moves" in self._floor.limits
        if not is_from_today and (root := relaxation.solve(jobs.able)):
            mending.start_from(root.shares)
        while True:
            takt, moves = self._aim()
            is_whole = any(mending.step(takt, moves) for _ in range(_STEPS_AT_ONE_AIM))
            is_better = (is_whole or self._is_shorter(relaxation, mending.plan)) and self._offer(
                mending.plan
            )
            if is_from_today and not is_better and (is_whole or random.random() < _RESTARTS):
                best = self._incumbent.best
                mending.restart(best.plan if best and random.random() > _RESTARTS else None)
            yield is_better

    def _aim(self) -> tuple[float, float]:
        """A takt and moves: one move fewer than the best, or a takt between it and the bound."""
        goal, moves = self._incumbent.goal, float(self._floor.limits.get("moves", inf))
        if self._objective == "moves":
            return self._longest, moves if goal.value is None else goal.value - 1
        bound, part = goal.bound / self._jobs.unit * (1 + 1e-6), self._tools.random.random()
        if goal.value is None:
            return min(self._longest, bound * (1.1 + part**4)), moves
        best = goal.value / self._jobs.unit
        return best - (best - bound) * min(1, 1.3 * part) ** 2, moves

    def _is_shorter(self, relaxation: Relaxation, plan: Plan) -> bool:
        """Whether the plan would be a new best takt. This is far quicker than an offer."""
        relaxed = self._objective == "takt" and relaxation.solve(plan, plan)
        best = self._incumbent.goal.value or inf
        return relaxed.takt * self._jobs.unit < best * (1 - NOISE) if relaxed else False

    def _walking(self, deadline: Deadline) -> Iterator[bool]:
        """Fewer operators are sought as a short enough takt for a smaller staff."""
        objective: Measure = "takt" if self._objective == "operators" else self._objective
        walk, seen, boldness, failures = None, None, _FIRST_BOLDNESS, 0
        while True:
            floor = self._floor_to_beat(boldness)
            if walk is None or most_staff(walk.floor) != most_staff(floor):
                walk, failures = (
                    LocalSearch(self._tools, floor, objective, self._longest, deadline),
                    0,
                )
            best = self._incumbent.best
            if best and best is not seen and self._objective != "operators":
                walk.move_to((seen := best).plan)
            is_better = walk.step()
            if is_better and walk.takt <= self._longest * (1 + 100 * NOISE):
                self._offer(walk.plan)
                seen = self._incumbent.best
            if (failures := failures + (not is_better)) > _STEPS_WHILE_BOLD:
                boldness, failures = boldness / 2, 0
            yield is_better

    def _floor_to_beat(self, boldness: float) -> Floor:
        """One operator less than the best, and that part of the way from there to the bound."""
        goal = self._incumbent.goal
        if self._objective != "operators" or goal.value is None:
            return self._floor
        staff = goal.value - 1
        return self._floor.limited("operators", int(staff - int(boldness * (staff - goal.bound))))

    def _wrapping(self, deadline: Deadline) -> Iterator[bool]:
        """Ever wider beams, at takts or with staffs between the bound and the best so far."""
        random, width = Random(self._tools.seed), 1.0
        while True:
            goal, floor, takt = self._incumbent.goal, self._floor, self._longest
            part = random.choice((0, 0, random.random(), 1 - random.random() ** 2))
            if self._objective == "takt":
                best = (
                    min(takt, 2 * self._shortest)
                    if goal.value is None
                    else goal.value / self._jobs.unit
                )
                takt = self._lowest_takt + part * (best - self._lowest_takt)
                takt = takt if goal.value or part else random.choice((takt, self._longest))
            elif self._objective == "operators" and goal.value:
                floor = floor.limited(
                    "operators", int(goal.bound + part * (goal.value - goal.bound))
                )
            is_in_order = self._objective == "distance" or random.random() < 0.5
            plans = WrapAround(self._jobs, floor, takt, is_in_order, random).plans(
                int(width), deadline
            )
            width = min(_WIDEST_BEAM, width * 1.3)
            yield any([self._offer(plan) for plan in plans])  # noqa: C419

    @property
    def _lowest_takt(self) -> float:
        """The bound without its margin, for operators who are alike."""
        even = self._jobs.times[0].sum() / most_staff(self._floor)
        return float(even if even >= self._shortest else self._shortest * (1 + 3 * NOISE))

    def _solve_the_whole(self, deadline: Deadline) -> None:
        jobs, best = self._jobs, self._incumbent.best
        shares: Sequence[tuple[int, float]] = _SHARES_FOR_THE_WHOLE
        if best is None:
            shares = [(_MOST_PAIRS_FOR_THE_WHOLE, 0.6)]
        elif self._objective == "moves" or self._floor.limits.get("moves", inf) < jobs.count / 2:
            shares = _SHARES_WITH_FEW_MOVES
        share = next((share for most, share in shares if jobs.able.sum() <= most), None)
        if share is None:
            return
        takts = self._longest, self._longest
        if self._objective == "takt":
            takts = self._shortest, best.measures["takt"] / jobs.unit if best else self._longest
        program = Program(jobs, self._tools.counting, self._floor, takts, jobs.able)
        start = best.plan if best else None
        seed, gap = self._tools.seed, float(self._incumbent.gap)
        outcome = program.solve(self._objective, start, deadline.share(share), seed, gap)
        self._offer(outcome.plan)
        if outcome.bound < inf or best is None:
            self._prove(outcome.bound)
        self._is_exhausted = outcome.is_finished and self._incumbent.goal.is_proved
