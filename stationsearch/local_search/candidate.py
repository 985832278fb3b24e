"""A balance in the form that the local search takes and gives."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rulelang.balance import Balance, Station
from stationsearch.jit.kernel import Ints


class Candidate(NamedTuple):
    """A balance as arrays, which are never changed. Stations at the end may be empty."""

    order: Ints
    stations: Ints
    """The station at each place of the order, counted from 1."""
    crews: Ints
    """The operators of each station."""

    @classmethod
    def of(cls, balance: Balance) -> "Candidate":
        sizes = [len(station.tasks) for station in balance.stations]
        return cls(
            np.array(balance.order, np.int64),
            np.repeat(np.arange(1, len(sizes) + 1, dtype=np.int64), sizes),
            np.array([station.operators for station in balance.stations], np.int64),
        )

    def balance(self) -> Balance:
        order, count = self.order.tolist(), self.stations.max(initial=0)
        cuts = np.searchsorted(self.stations, np.arange(1, count + 2)).tolist()
        staffed = zip(pairwise(cuts), self.crews.tolist(), strict=False)
        return Balance(tuple(Station(tuple(order[a:b]), crew) for (a, b), crew in staffed))
