"""From the relaxation to a plan: forbid what breaks a rule, solve again, until nothing does."""

from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from bundleline.floor import Floor, Measure
from bundleline.jobs import NOISE, Floats, Jobs, Plan, marked, pairs_of
from bundleline.relaxation import Relaxation, Relaxed

_SMALL_SHARE_KEPT_FROM = (0.15, 0.75)
"""Of the least share. A smaller share is dropped, and a larger one is raised to the least."""
_PART_DROPPED_AT_ONCE = 4
"""Of what is over a limit, one in so many goes before the relaxation is solved again."""


class Dive:
    """One descent. It keeps every limit of the floor but the takt, which it makes short."""

    def __init__(
        self, jobs: Jobs, floor: Floor, allowed: Plan, random: np.random.Generator
    ) -> None:
        self._jobs, self._floor, self._random = jobs, floor, random
        self._allowed, self._forced = allowed & jobs.able, np.zeros_like(allowed)
        self._patience = int(random.choice((1, 3, 8)))
        """Of the operators who break a rule, one in so many is mended at a time."""

    def run(
        self,
        relaxation: Relaxation,
        give_up_at: float = np.inf,
        target: float = 0.0,
        costs: Floats | None = None,
    ) -> Relaxed | None:
        """A solution that keeps the rules, unless the takt passes `give_up_at` on the way."""
        mends: list[Callable[[Relaxed], bool]] = [
            *(self._mend_staff, self._mend_machines, self._mend_counts),
            *(self._mend_operators, self._mend_small_shares),
        ]
        while relaxed := relaxation.solve(self._allowed, self._forced, target, costs):
            if relaxed.takt > give_up_at:
                break
            if not any(mend(relaxed) for mend in mends):
                return relaxed
        return None

    def _mend_staff(self, relaxed: Relaxed) -> bool:
        everything = np.ones(self._jobs.count, bool)
        return self._at_most(self._floor.limits.get("operators"), everything, relaxed)

    def _mend_machines(self, relaxed: Relaxed) -> bool:
        mended = [
            self._at_most(count, self._jobs.at_machine(machine), relaxed)
            for machine, count in self._floor.owned.items()
        ]
        return any(mended)

    def _at_most(self, most: Fraction | int | None, among: Plan, relaxed: Relaxed) -> bool:
        """Take these jobs from those who spend least on them, where too many do them."""
        is_on = (relaxed.plan & among).sum(axis=1) > 0
        if most is None or is_on.sum() <= most:
            return False
        self._forbid(np.outer(~is_on, among))
        times = (self._weights(relaxed) * among).sum(axis=1)
        everyone = np.arange(len(is_on))
        groups = (np.outer(everyone == each, among) for each in times.argsort() if is_on[each])
        self._drop(groups, int(is_on.sum() - most))
        return True

    def _mend_counts(self, relaxed: Relaxed) -> bool:
        jobs, plan = self._jobs, relaxed.plan
        counts: dict[Measure, Plan] = {
            "moves": jobs.moves > 0,
            "assignments": jobs.able,
            "distance": jobs.able & (plan.sum(axis=1, keepdims=True) > 1),
        }
        for measure, counted in counts.items():
            if measure not in self._floor.limits:
                continue
            if (excess := jobs.counted(measure, plan) - self._floor.limits[measure]) > 0:
                self._forbid(counted & ~plan)
                weights = self._weights(relaxed)
                pairs = sorted(pairs_of(counted & plan), key=weights.__getitem__)
                self._drop(map(self._only, pairs), 1 if measure == "distance" else int(excess))
                return True
        return False

    def _mend_operators(self, relaxed: Relaxed) -> bool:
        """Of jobs that do not suit one operator, keep the longest. The clearest cases go first."""
        jobs, weights, plan = self._jobs, self._weights(relaxed), relaxed.plan
        kept = {
            operator: self._kept(operator, work, weights[operator])
            for operator in marked(plan.sum(axis=1) > 1)
            if not jobs.suit_one_operator(work := marked(plan[operator]))
        }
        lost = {who: weights[who].sum() - weights[who, work].sum() for who, work in kept.items()}
        for operator in sorted(kept, key=lost.__getitem__)[: -(-len(kept) // self._patience)]:
            work = kept[operator]
            is_full = len(work) >= self._floor.most_operations
            for job in marked(self._allowed[operator]):
                if job not in work and (is_full or not jobs.suit_one_operator([*work, job])):
                    self._allowed[operator, job] = self._forced[operator, job] = False
        return bool(kept)

    def _kept(self, operator: int, work: list[int], weights: Floats) -> list[int]:
        needed = self._forced[operator] | (self._allowed.sum(axis=0) == 1)
        kept: list[int] = []
        for job in sorted(work, key=lambda job: (~needed[job], -weights[job])):
            if self._jobs.suit_one_operator([*kept, job]):
                kept.append(job)
        return kept

    def _mend_small_shares(self, relaxed: Relaxed) -> bool:
        least = self._jobs.least_share
        small = relaxed.plan & (relaxed.shares < least - NOISE) & ~self._forced
        for operator, job in pairs_of(small):
            is_large = relaxed.shares[operator, job] > least * self._random.uniform(
                *_SMALL_SHARE_KEPT_FROM
            )
            if is_large and self._forced[:, job].sum() < self._jobs.most_sharers:
                self._forced[operator, job] = True
            elif self._allowed[:, job].sum() > 1:
                self._allowed[operator, job] = False
        return bool(small.any())

    def _weights(self, relaxed: Relaxed) -> Floats:
        """The time on each pair, blurred so that no two dives are alike."""
        blur = self._random.uniform(0.7, 1.3, relaxed.shares.shape)
        weights: Floats = relaxed.shares * self._jobs.times * blur
        return weights

    def _drop(self, groups: Iterable[Plan], excess: int) -> None:
        """Forbid the first groups of pairs that leave no job bare. With none, the dive fails."""
        wanted, dropped = -(-excess // _PART_DROPPED_AT_ONCE), 0
        for group in groups:
            if dropped < wanted and (self._allowed & ~group).any(axis=0).all():
                self._forbid(group)
                if (dropped := dropped + 1) == wanted:
                    return
        if not dropped:
            self._forbid(self._allowed)

    def _forbid(self, pairs: Plan) -> None:
        self._allowed = self._allowed & ~pairs
        self._forced &= self._allowed

    def _only(self, pair: tuple[int, int]) -> Plan:
        plan = np.zeros_like(self._allowed)
        plan[pair] = True
        return plan
