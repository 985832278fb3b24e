"""Plans with few moves: from today's line, add the pair that makes up most of what is lacking.

What is lacking is the work that the pairs so far cannot do within a takt. Unlike the takt itself it
falls with every useful move, even while another team is as slow.
"""

from collections import Counter
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[import-untyped]

from bundleline.bounds import most_staff
from bundleline.floor import Floor
from bundleline.jobs import NOISE, Floats, Jobs, Plan, marked, pairs_of, teams
from rulelang.checks.deadline import Deadline

_NOTHING = 1e-8
_MOVES_TRIED = 8
_PAIRS_LOOKED_AT = 400
_TAKEN_BACK = 2.5
_MOST_DETOURS = 1
_MOST_COLUMNS = 2.5
"""For each operator and job. Past that the program is started afresh."""
_SETTINGS = "use_preprocessing: false use_scaling: false"


class _Covered(NamedTuple):
    """The most work that a plan does within the takt, with the prices there."""

    plan: Plan
    lacking: float
    shares: Floats
    operator_prices: Floats
    job_prices: Floats

    def gains(self, jobs: Jobs) -> Floats:
        """What each pair would make up with a whole job, at these prices."""
        gains: Floats = self.job_prices - self.operator_prices[:, None] * jobs.times
        return gains


class Mending:
    """An iterated greedy search. It keeps every limit but those on assignments and distance."""

    def __init__(
        self, jobs: Jobs, floor: Floor, random: np.random.Generator, deadline: Deadline
    ) -> None:
        self._jobs, self._floor, self._random, self._deadline = jobs, floor, random, deadline
        self._program = _Covering(jobs)
        self.plan = self._with_todays(np.zeros_like(jobs.able))

    def start_from(self, shares: Floats) -> None:
        """From the longest of these shares that the rules allow."""
        times = shares * self._jobs.times
        pairs = sorted(pairs_of(shares > NOISE), key=times.__getitem__, reverse=True)
        self.plan = self._with(np.zeros_like(self.plan), pairs)

    def restart(self, plan: Plan | None) -> None:
        self.plan = self._with_todays(
            np.zeros_like(self.plan) if plan is None else self._taken_back(plan)
        )

    def step(self, takt: float, most_moves: float) -> bool:
        """Take some moves back, and make others. Whether the plan now lacks nothing."""
        if self._deadline.has_passed:
            return False
        now = self._program.solve(self._within(self.plan, takt, most_moves), takt)
        found = self._filled(now, takt, most_moves)
        if found.lacking >= now.lacking > _NOTHING:
            fewer = self._program.solve(self._taken_back(now.plan), takt)
            found = self._filled(fewer, takt, most_moves)
        # A plan that is a little worse is taken too, to leave a dead end.
        is_taken = found.lacking <= now.lacking * (1 + self._random.exponential(0.1)) + _NOTHING
        self.plan = found.plan if is_taken else now.plan
        return found.lacking <= _NOTHING

    def _within(self, plan: Plan, takt: float, most_moves: float) -> Plan:
        """Without the moves that carry least, where there are too many."""
        while self._jobs.counted("moves", plan) > most_moves:
            times = self._program.solve(plan, takt).shares * self._jobs.times
            new = sorted(pairs_of(plan & ~self._jobs.stays), key=times.__getitem__)
            plan = plan.copy()
            plan[new[0]] = False
            plan = self._with_todays(plan)
        return plan

    def _taken_back(self, plan: Plan) -> Plan:
        """Without a few moves, and now and then without all the work of an operator."""
        new, plan = pairs_of(plan & ~self._jobs.stays), plan.copy()
        for number in self._random.permutation(len(new))[: self._random.geometric(1 / _TAKEN_BACK)]:
            plan[new[number]] = False
        if (
            plan.any(axis=1).sum() >= most_staff(self._floor) < len(plan)
            and self._random.random() < 0.3
        ):
            plan[self._random.integers(len(plan))] = False
        return self._with_todays(plan)

    def _with_todays(self, plan: Plan) -> Plan:
        """With as many of today's pairs as the rules allow, since those cost nothing."""
        missing = pairs_of(self._jobs.stays & ~plan)
        return self._with(plan, [missing[n] for n in self._random.permutation(len(missing))])

    def _with(self, plan: Plan, pairs: list[tuple[int, int]]) -> Plan:
        plan = plan.copy()
        for operator, job in pairs:
            if self._may_do(plan, operator, [*marked(plan[operator]), job]):
                plan[operator, job] = True
        return plan

    def _may_do(self, plan: Plan, operator: int, work: list[int]) -> bool:
        jobs, floor = self._jobs, self._floor
        if not jobs.suit_one_operator(work):
            return False
        held = marked(plan[operator])
        if not held and plan.any(axis=1).sum() >= most_staff(floor):
            return False
        more = (jobs.types(work) - jobs.types(held)) & floor.owned.keys()
        return all(plan[:, jobs.at_machine(m)].any(axis=1).sum() < floor.owned[m] for m in more)

    def _filled(self, now: _Covered, takt: float, most_moves: float) -> _Covered:
        detours = 0
        while now.lacking > _NOTHING and not self._deadline.has_passed:
            now = self._lightened(now, takt)
            if now.lacking <= _NOTHING or self._jobs.counted("moves", now.plan) >= most_moves:
                break
            tried = [(self._program.lacking(plan, takt), plan) for plan in self._moves(now, takt)]
            lacking, plan = min(tried, key=lambda each: round(each[0], 7), default=(inf, now.plan))
            # A move that gains nothing may free the hands that the next one needs.
            detours = 0 if lacking < now.lacking - _NOTHING else detours + 1
            is_over = self._jobs.counted("moves", plan) > most_moves
            if is_over or lacking > now.lacking + _NOTHING or detours > _MOST_DETOURS:
                break
            now = self._program.solve(plan, takt)
        return now

    def _lightened(self, now: _Covered, takt: float) -> _Covered:
        """Without the pairs whose least share does harm."""
        for pair in pairs_of(now.plan & (now.gains(self._jobs) < -_NOTHING)):
            plan = now.plan.copy()
            plan[pair] = False
            if self._deadline.has_passed:
                break
            if self._program.lacking(plan, takt) < now.lacking - _NOTHING:
                now = self._program.solve(plan, takt)
        return now

    def _moves(self, now: _Covered, takt: float) -> Iterator[Plan]:
        """The plan with each of a few promising pairs. Its operator may have to give up a job."""
        gains, times = self._gains(now, takt), now.shares * self._jobs.times
        taken = Counter[int]()
        for place in (-gains).argsort(axis=None)[:_PAIRS_LOOKED_AT].tolist():
            operator, job = divmod(place, self._jobs.count)
            if gains[operator, job] <= 0 or taken.total() >= _MOVES_TRIED:
                return
            if taken[operator] >= 2:
                continue
            held = marked(now.plan[operator])
            held.sort(key=lambda each: times[operator, each] * self._random.uniform(0.5, 1))
            for dropped in None, *held:
                work = [*(each for each in held if each != dropped), job]
                if self._may_do(now.plan, operator, work):
                    plan = now.plan.copy()
                    plan[operator], plan[operator, work] = False, True
                    taken[operator] += 1
                    yield plan
                    break

    def _gains(self, now: _Covered, takt: float) -> Floats:
        """A blurred guess at what each pair would make up: its price, for what the teams allow."""
        jobs = self._jobs
        times = now.shares * jobs.times
        spare = takt - times.sum(axis=1)
        needed = (1 - now.shares.sum(axis=0)) * jobs.fastest
        for team in teams(pairs_of(now.plan)):
            operators, held = (list(set(side)) for side in zip(*team, strict=True))
            spare[operators], needed[held] = spare[operators].sum(), needed[held].sum()
        is_shared = now.plan.sum(axis=0) > 1
        free = np.minimum(spare + 0.1 * takt, takt - 0.9 * (times * ~is_shared).sum(axis=1))
        shares = np.minimum(free[:, None], needed + 0.1 * takt) / (jobs.times + NOISE)
        prices = now.gains(jobs)
        is_full = (now.shares > jobs.least_share + NOISE).sum(axis=1) >= self._floor.most_operations
        gains: Floats = np.where(jobs.able & ~now.plan & (prices > _NOTHING), prices, 0)
        gains *= shares.clip(max=1) * np.where(is_full, 0.4, 1)[:, None]
        return gains * self._random.uniform(0.4, 1, gains.shape)


class _Covering:
    """The linear program for the least work left undone. It starts from its last solution."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._start()

    def _start(self) -> None:
        solver = self._solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self._wholes = [solver.Constraint(1, 1) for _ in range(self._jobs.count)]
        self._loads = [solver.Constraint(-inf, 0) for _ in self._jobs.able]
        for whole, time in zip(self._wholes, self._jobs.fastest, strict=True):
            undone = solver.NumVar(0, inf, "")
            whole.SetCoefficient(undone, 1)
            solver.Objective().SetCoefficient(undone, max(time, 1e-3))
        self._columns: dict[tuple[int, int], pywraplp.Variable] = {}
        self._plan: Plan = np.zeros_like(self._jobs.able)
        self._takt: float = 0

    def lacking(self, plan: Plan, takt: float) -> float:
        solver = self._solver
        if takt != self._takt:
            self._takt = takt
            for load in self._loads:
                load.SetUb(takt)
        for pair in pairs_of(plan != self._plan):
            if pair not in self._columns:
                share = self._columns[pair] = solver.NumVar(0, 0, "")
                self._wholes[pair[1]].SetCoefficient(share, 1)
                self._loads[pair[0]].SetCoefficient(share, self._jobs.times[pair])
            self._columns[pair].SetBounds(
                *((self._jobs.least_share, inf) if plan[pair] else (0, 0))
            )
        self._plan = plan
        return float(solver.Objective().Value()) if solver.Solve() == solver.OPTIMAL else inf

    def solve(self, plan: Plan, takt: float) -> _Covered:
        if len(self._columns) > _MOST_COLUMNS * sum(plan.shape) + plan.sum():
            self._start()
        count, lacking = self._jobs.count, self.lacking(plan, takt)
        shares, prices = np.zeros(plan.shape), np.zeros(sum(plan.shape))
        if lacking < inf:
            response = linear_solver_pb2.MPSolutionResponse()
            self._solver.FillSolutionResponseProto(response)
            shares.flat[[who * count + job for who, job in self._columns]] = (
                response.variable_value[count:]
            )
            prices[:] = response.dual_value
        return _Covered(plan, lacking, shares, -prices[count:], prices[:count])
