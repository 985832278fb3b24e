"""Bin-packing bounds as task weights: no station's tasks weigh more than a known capacity.

The weight of any set of tasks, over that capacity, then bounds the stations that the set needs.
Such a bound costs one sum, so the search can afford several at every step.
"""

from collections.abc import Iterator

import numpy as np

from stationsearch.jit.kernel import Ints

Weighting = tuple[Ints, int]

_KEPT = 5
_FINEST_SHARE = 12
_MOST_THRESHOLDS = 40


def weightings(times: Ints, capacity: int) -> list[Weighting]:
    """The times themselves first, then the weightings with the highest bounds."""
    candidates = sorted(_rounded(times, capacity), key=lambda w: -int(w[0].sum()) / w[1])
    return [(times, capacity), *candidates[:_KEPT]]


def _rounded(times: Ints, capacity: int) -> Iterator[Weighting]:
    """The dual feasible functions of Fekete and Schepers (2001)."""
    for parts in range(1, _FINEST_SHARE):
        whole, rest = np.divmod(times * (parts + 1), capacity)
        yield whole * np.where(rest, parts + 1, parts), parts * (parts + 1)
    # A task that leaves less than the threshold weighs a station; those below it weigh nothing.
    thresholds = np.unique(capacity + 1 - times[2 * times > capacity + 1])
    thresholds = thresholds[:: 1 + len(thresholds) // _MOST_THRESHOLDS]
    lifted = [
        np.where(times > capacity - threshold, capacity, times * (times >= threshold))
        for threshold in thresholds
    ]
    if lifted:
        yield max(lifted, key=lambda weights: int(weights.sum())), capacity
