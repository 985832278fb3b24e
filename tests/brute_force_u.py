"""Brute force for U-lines: each station takes tasks from both ends of an order of work."""

import random
from dataclasses import dataclass
from itertools import pairwise, product

from hypothesis import strategies as st

from tests.brute_force import Draft, all_but, random_draft

KINDS = all_but("lines")


class Legs(tuple):
    """The tasks of a station: its entry leg, and then its exit leg."""

    def __new__(cls, entry, exit):
        legs = super().__new__(cls, (*entry, *exit))
        legs.entry, legs.exit = tuple(entry), tuple(exit)
        return legs

    def __eq__(self, other):
        return (self.entry, self.exit) == (other.entry, other.exit)

    __hash__ = tuple.__hash__


@dataclass(repr=False)
class UDraft(Draft):
    @property
    def text(self):
        return super().text + "layout U\n"

    def order_of(self, stations):
        order = []
        for station in reversed(stations):
            order = [*station.entry, *order, *station.exit]
        return order

    def stations_of(self, result):
        return [Legs(station.entry, station.exit) for station in result.stations]

    def _cuttings(self, order, times, room):
        """The last station has all its tasks on the entry leg, which loses no order of work."""
        if not order:
            yield (), ()
            return
        for start, end in product(range(len(order) + 1), repeat=2) if room else ():
            legs = Legs(order[:start], order[end:])
            if (start < end or start == end == len(order)) and (legs or self.stations):
                judged = self.need_and_crews(legs, times)
                if judged[1]:
                    for stations, rest in self._cuttings(order[start:end], times, room - 1):
                        yield (legs, *stations), (judged, *rest)


def as_u_line(draft, chance):
    """Mostly with part of a chain, since a U gains nothing where there are few arcs."""
    names = list(draft.times)
    if chance.random() < 0.7:
        chain = pairwise(names)
        draft.precedence[:0] = [arc for arc in chain if chance.random() < 0.8]
    return UDraft(**vars(draft))


def random_u_draft(chance, kinds=KINDS, *args, **options):
    return as_u_line(random_draft(chance, kinds, *args, **options), chance)


def u_drafts(*args, **options):
    return st.integers(0, 2**32).map(
        lambda seed: random_u_draft(random.Random(seed), *args, **options)
    )
