"""Completes an allocation that someone typed, where shares are missing or rounded."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from bundleline.floor import Allocation, Floor, Pair
from bundleline.shares import Range, any_share, best_shares
from rulelang.graph import connected_groups

Typed = Mapping[int, Fraction | None]
"""One operation's shares by operator. None is a share that was left out."""

_HALF_A_PERCENT = Fraction(1, 200)
_MILLIONTH = Fraction(1, 10**6)


def completed(floor: Floor, typed: Mapping[Pair, Fraction | None]) -> Allocation:
    """The best shares that agree with what is typed. Where none do, the shares as they stand."""
    by_operation: dict[int, dict[int, Fraction | None]] = defaultdict(dict)
    for (operator, operation), share in typed.items():
        by_operation[operation][operator] = share
    leader = {
        each: group[0]
        for group in connected_groups(floor.together)
        for each in group
        if by_operation[each] == by_operation[group[0]]
    }
    times: dict[Pair, Fraction] = defaultdict(Fraction)
    ranges: dict[Pair, Range] = {}
    for operation, shares in by_operation.items():
        for operator, allowed in _ranges(floor, shares).items():
            pair = operator, leader.get(operation, operation)
            rating = floor.operators[operator].ratings.get(operation, 1)
            times[pair] += floor.operations[operation].time / rating
            ranges[pair] = allowed
    best = best_shares(times, ranges, evenly=True) or {}
    allocation = {}
    for operator, operation in typed:
        pair = operator, leader.get(operation, operation)
        as_typed = _as_they_stand(by_operation[operation])[operator]
        if share := best.get(pair) if best and pair in ranges else as_typed:
            allocation[operator, operation] = share
    return allocation


def _ranges(floor: Floor, shares: Typed) -> dict[int, Range]:
    """What each share may be; nothing if they cannot add up to 1."""
    # Three times 33% means thirds, and so does what a program wrote with ten decimals.
    is_written_out = any(share and share % _MILLIONTH for share in shares.values())
    for rounding in [_MILLIONTH] if is_written_out else [Fraction(0), _HALF_A_PERCENT]:
        ranges = {who: _range(floor, share, rounding) for who, share in shares.items()}
        if sum(low for low, _ in ranges.values()) <= 1 <= sum(high for _, high in ranges.values()):
            return ranges
    return {}


def _range(floor: Floor, share: Fraction | None, rounding: Fraction) -> Range:
    if share is None:
        return any_share(floor)
    least = floor.least_share if share + rounding >= floor.least_share else Fraction(0)
    return max(least, share - rounding), share + rounding


def _as_they_stand(shares: Typed) -> dict[int, Fraction]:
    """Those who have no share divide the rest evenly."""
    rest = max(Fraction(0), 1 - sum(filter(None, shares.values()), Fraction(0)))
    missing = sum(share is None for share in shares.values())
    return {who: rest / missing if share is None else share for who, share in shares.items()}
