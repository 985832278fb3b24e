"""Levels the loads by swapping whole shares between operators.

Where every operator has as many operations as allowed, shares cannot be split any further. The
relaxation then says little, and this is what helps.
"""

from collections import Counter

import numpy as np

from bundleline.jobs import Floats, Jobs, Plan, marked
from rulelang.checks.deadline import Deadline

_SWAPS_TRIED = 20
"""In one round, for each operator."""
_SWAPS_TO_SHAKE = 3


def levelled(jobs: Jobs, shares: Floats, random: np.random.Generator, deadline: Deadline) -> Plan:
    """The plan after a few swaps at random, and then all that lower the higher of two loads.

    It keeps the rules on one operator and the machines owned, but no other limit on the line.
    """
    shares = np.where(shares > 1e-7, shares, 0)
    is_shaking = random.random() < 0.7
    while not deadline.has_passed:
        owners, held = shares.nonzero()
        # Row a, column b: what share b would take the owner of share a.
        taken = np.where(jobs.able & (shares == 0), jobs.times, np.inf)[np.ix_(owners, held)]
        loads = (shares * jobs.times).sum(axis=1)[owners]
        after = (loads - (shares * jobs.times)[owners, held])[:, None] + taken * shares[
            owners, held
        ]
        gains = np.maximum.outer(loads, loads) - np.maximum(after, after.T) - 1e-6
        if is_shaking:
            gains += 0.1 * loads.max() * random.random(gains.shape)
        urges = np.where(gains > 0, np.maximum.outer(loads, loads) + gains, 0)
        order = (-np.triu(urges)).argsort(axis=None)[: _SWAPS_TRIED * len(shares)]
        changed: set[int] = set()
        for a, b in zip(*np.unravel_index(order, urges.shape), strict=True):
            if not urges[a, b] or (is_shaking and len(changed) >= 2 * _SWAPS_TO_SHAKE):
                break
            one, other = (int(owners[a]), int(held[a])), (int(owners[b]), int(held[b]))
            if changed.isdisjoint((one[0], other[0])) and _swap(jobs, shares, one, other):
                changed |= {one[0], other[0]}
        if not (changed or is_shaking):
            break
        is_shaking = False
    return shares > 0


def _swap(jobs: Jobs, shares: Floats, one: tuple[int, int], other: tuple[int, int]) -> bool:
    """Swap the two pairs' shares, if the rules allow it."""
    limited, more = jobs.floor.owned.keys(), Counter[str]()
    for (operator, given), (_, taken) in (one, other), (other, one):
        kept = [job for job in marked(shares[operator] > 0) if job != given]
        if not jobs.suit_one_operator([*kept, taken]):
            return False
        more.update(jobs.types([*kept, taken]) & limited)
        more.subtract(jobs.types([*kept, given]) & limited)
    if +more:
        return False
    shares[one[0], other[1]], shares[other[0], one[1]] = shares[other], shares[one]
    shares[one] = shares[other] = 0
    return True
