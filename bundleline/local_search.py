"""Large neighbourhood search: free some operators, and mend the plan by a dive, swaps or SCIP."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from time import monotonic

import numpy as np

from bundleline import neighbourhoods
from bundleline.bounds import Counting, most_staff
from bundleline.diving import Dive
from bundleline.exchanges import levelled
from bundleline.floor import Floor, Measure
from bundleline.jobs import NOISE, Floats, Jobs, Plan
from bundleline.program import Program
from bundleline.relaxation import Relaxation, Relaxed
from rulelang.checks.deadline import Deadline

_FIRST_SIZE = 10
_LEAST_GAIN = 1e-6
"""In the takt, for a part. Less would be lost in SCIP's tolerance."""
_SECONDS_FOR_A_PART = 0.25
"""The parts grow or shrink until SCIP takes about so long."""
_COST_OF_A_COUNT = 0.02
"""Against the takt, in a dive for a lower count. It is small, so that the takt is kept."""


@dataclass(frozen=True)
class Tools:
    """What every step of a search uses."""

    jobs: Jobs
    counting: Counting
    random: np.random.Generator

    @property
    def seed(self) -> int:
        return int(self.random.integers(2**30))


class LocalSearch:
    """Walks from plan to plan within the floor's limits, never to a worse one.

    A plan is judged by how far its takt is past the `target`, then by the objective, then by its
    takt. So the walk may start from a plan that is too slow, or from none.
    """

    def __init__(
        self, tools: Tools, floor: Floor, objective: Measure, target: float, deadline: Deadline
    ) -> None:
        self._tools, self._jobs, self._random = tools, tools.jobs, tools.random
        self.floor, self._objective, self._target = floor, objective, target
        self._deadline = deadline
        self._relaxation = Relaxation(tools.jobs, most_staff(floor), deadline)
        self._size = _FIRST_SIZE
        self._parts: dict[Callable[[Plan], Plan | None], float] = {
            self._dive_again: 0.4,
            self._solve_a_part: 0.5,
        }
        if objective == "takt":
            self._parts[self._exchange] = 0.1
        self._seconds = dict.fromkeys(self._parts, 0.0)
        self._at: Relaxed | None = None
        self._rank = (inf, inf, inf)
        self.root = self._relaxation.solve(tools.jobs.able)
        self.plan: Plan | None = None

    @property
    def takt(self) -> float:
        return self._rank[-1]

    def step(self) -> bool:
        """Whether it led to a better plan."""
        if self.plan is None:
            return self.move_to(self._dive(self._first_choices()))
        # Each way gets its part of the time, and more while it is the one that succeeds.
        way = min(self._seconds, key=lambda way: self._seconds[way] / self._parts[way])
        start = monotonic()
        is_better = self.move_to(way(self.plan))
        self._seconds[way] += (monotonic() - start) * (0.3 if is_better else 1)
        return is_better

    def move_to(self, plan: Plan | None) -> bool:
        """Take a plan that keeps the limits, unless it is worse. Whether it is better."""
        if plan is None or not (relaxed := self._relaxation.solve(plan, plan)):
            return False
        excess = max(0, relaxed.takt - self._target * (1 + 100 * NOISE))
        rank = (round(excess, 8), self._jobs.counted(self._objective, plan), round(relaxed.takt, 8))
        if rank > self._rank:
            return False
        is_better = rank < self._rank
        self.plan, self._at, self._rank = plan, relaxed, rank
        return is_better

    def _first_choices(self) -> Plan:
        """Under a limit on moves: today's pairs, and any for a job that has lost its operators."""
        jobs = self._jobs
        if "moves" not in self.floor.limits or self._random.random() < 0.5:
            return jobs.able
        return jobs.stays | ~jobs.stays.any(axis=0)

    def _exchange(self, _: Plan) -> Plan | None:
        assert self._at
        plan = levelled(self._jobs, self._at.shares, self._random, self._deadline)
        limits = self.floor.limits.items()
        return (
            plan if all(self._jobs.counted(name, plan) <= most for name, most in limits) else None
        )

    def _dive_again(self, plan: Plan) -> Plan | None:
        size = int(len(plan) ** self._random.uniform(0.5, 1.05))
        allowed = plan | self._free(plan, size)[:, None]
        if self._objective == "takt":
            return self._dive(allowed, give_up_at=self.takt * (1 + NOISE))
        # Slope scaling: a pair costs the more for each piece, the fewer pieces it had.
        shares = self._random.uniform(0.1, 1, plan.shape)
        for _ in range(3):
            costs = self._costs(plan) / (shares + 0.05)
            if not (
                relaxed := self._relaxation.solve(
                    allowed & self._jobs.able, None, self._target, costs
                )
            ):
                return None
            shares = relaxed.shares
        return self._dive(allowed, max(self.takt, self._target) * (1 + NOISE), costs)

    def _costs(self, plan: Plan) -> Floats:
        jobs = self._jobs
        costs = np.ones(plan.shape) * jobs.sizes
        if self._objective == "moves":
            costs = jobs.moves
        elif self._objective == "distance":
            middles = plan @ jobs.first / plan.sum(axis=1).clip(1)
            costs = abs(middles[:, None] - jobs.first) / 4
        return costs * _COST_OF_A_COUNT / plan.size

    def _dive(
        self, allowed: Plan, give_up_at: float = inf, costs: Floats | None = None
    ) -> Plan | None:
        dive = Dive(self._jobs, self.floor, allowed, self._random)
        target = 0.0 if costs is None else self._target
        relaxed = dive.run(self._relaxation, give_up_at, target, costs)
        return relaxed.plan if relaxed else None

    def _solve_a_part(self, plan: Plan) -> Plan | None:
        assert self._at
        if not self.root:
            return None
        tools, free = self._tools, self._free(plan, self._size)
        weight = self._random.random()
        costs = weight * self._at.reduced_costs + (1 - weight) * self.root.reduced_costs
        allowed = neighbourhoods.choices(self._jobs, plan, free, costs, self._random)
        if self._random.random() < 0.5:
            allowed = plan | (allowed & plan[free].any(axis=0))
        is_too_slow = self._rank[0] > 0
        objective: Measure = "takt" if is_too_slow else self._objective
        takts = (
            self.root.bound,
            self.takt * (1 - _LEAST_GAIN) if objective == "takt" else self._target,
        )
        kept = plan & ~free[:, None]
        # Teams that the part does not reach cannot get faster, and must not hide its progress.
        aside = neighbourhoods.out_of_reach(plan, allowed, free) & (objective == "takt")
        program = Program(self._jobs, tools.counting, self.floor, takts, allowed, kept, aside)
        start = monotonic()
        outcome = program.solve(
            objective,
            None if objective == "takt" else plan,
            self._deadline.within(3 * _SECONDS_FOR_A_PART),
            tools.seed,
        )
        is_quick = outcome.is_finished and monotonic() - start < _SECONDS_FOR_A_PART
        self._size = min(len(plan), self._size + 2) if is_quick else max(3, self._size * 4 // 5)
        return outcome.plan

    def _free(self, plan: Plan, size: int) -> Plan:
        assert self._at
        if self._objective == "takt" or self._rank[0] > 0:
            costs = self._at.reduced_costs
            return neighbourhoods.costly_part(self._jobs, plan, costs, size, self._random)
        return neighbourhoods.nearby_part(self._jobs, plan, size, self._random)
