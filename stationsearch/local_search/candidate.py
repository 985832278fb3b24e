"""A balance in the form that the local search takes and gives."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rulelang.balance import Balance, Station
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Ints


class Candidate(NamedTuple):
    """A balance as arrays, which are never changed. Stations at the end may be empty."""

    order: Ints
    stations: Ints
    """The station at each place of the order, counted from 1. On a U-line they fall again."""
    crews: Ints
    """The operators of each station."""

    @classmethod
    def of(cls, balance: Balance) -> "Candidate":
        return cls(
            ints(balance.order),
            ints(map(balance.station_of.__getitem__, balance.order)),
            ints(station.operators for station in balance.stations),
        )

    def legs(self, slots: int) -> Ints:
        """The leg at each place, on a line of so many stations. The last has only an entry leg."""
        is_exit = self.stations < np.maximum.accumulate(self.stations)
        return np.where(is_exit, 2 * slots + 1 - self.stations, self.stations)

    def balance(self) -> Balance:
        order, count = self.order.tolist(), int(self.stations.max(initial=0))
        cuts = np.searchsorted(self.legs(count), np.arange(1, 2 * count + 2)).tolist()
        legs = [order[start:end] for start, end in pairwise(cuts)]
        return Balance(tuple(map(Station.with_legs, legs[:count], legs[::-1], self.crews.tolist())))
