"""How a balance differs from today's line: which stations pair up, and which tasks move."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable

Pair = tuple[int, int]
"""A new station, and one of today's."""


def station_pairs(places: Iterable[Pair]) -> dict[int, int]:
    """For new stations, today's: one to one and in order, so that the most tasks stay.

    `places` has a pair for each task of both lines. Of equal pairings, one that keeps more
    station numbers is taken.
    """
    staying = Counter(places)
    scale = len(staying) + 1
    # The best chains so far, by rising last station of today and rising gain.
    ends, gains, last_links = [0], [0], [-1]
    links: list[tuple[Pair, int]] = []
    for new, old in sorted(staying, key=lambda pair: (pair[0], -pair[1])):
        place = bisect_left(ends, old)
        gain = gains[place - 1] + scale * staying[new, old] + (new == old)
        if ends[place : place + 1] == [old] and gains[place] >= gain:
            continue
        links.append(((new, old), last_links[place - 1]))
        outdone = slice(place, bisect_left(gains, gain + 1, place))
        ends[outdone], gains[outdone], last_links[outdone] = [old], [gain], [len(links) - 1]
    pairs, link = [], last_links[-1]
    while link >= 0:
        pair, link = links[link]
        pairs.append(pair)
    return dict(reversed(pairs))
