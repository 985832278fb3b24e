"""The compiled rules of one problem, with the working space to score orders against them."""

from copy import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ga.flattening import FLAWS, flattened
from ga.penalties import SCORE, UNCUT, score_orders
from ga.tables import new_layout
from rulelang import constraints as kinds
from rulelang.balance import Balance, Station
from rulelang.problem import Problem
from stationsearch.kernel import Ints, Record, Records

# Rows are scored in batches of about so many steps, between which a run can end.
_BATCH_WORK = 2_000_000


class Line(NamedTuple):
    """A balance as arrays, which are never changed. Stations at the end may be empty."""

    order: Ints
    stations: Ints
    """The station at each place of the order, counted from 1."""
    crews: Ints
    """The operators of each station."""

    @classmethod
    def of(cls, balance: Balance) -> "Line":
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


class Evaluator:
    """For one thread at a time; `another` makes one for the next."""

    def __init__(self, problem: Problem) -> None:
        self.rules = rules = flattened(problem)
        self.layout = new_layout(rules)
        self.units = np.array([_unit(problem, c) for c in problem.constraints] + [1.0] * len(FLAWS))
        self.amounts = np.zeros_like(self.units)
        """By how much the last order scored breaks each constraint, and then each of `FLAWS`."""
        size = len(rules.tasks) + len(rules.arcs) + len(rules.nodes) + len(rules.links)
        self._batch = max(1, _BATCH_WORK // (size if rules.settings["has_cycle"] else 30 * size))

    def another(self, stations: int = 0, halt: bytearray | None = None) -> "Evaluator":
        """The same rules with a working space of their own, for up to so many stations."""
        other = copy(self)
        other.rules = self.rules._replace(room=self.rules.limit.copy())
        other.layout = new_layout(self.rules, stations, halt)
        other.amounts = np.zeros_like(self.units)
        return other

    def scores(
        self, orders: Ints, stations: Ints = UNCUT, crews: Ints = UNCUT, by_stations: bool = False
    ) -> Records:
        """One `SCORE` for each row. Once the run is halted, the rest are left as broken."""
        scores = np.zeros(len(orders), SCORE)
        for first in range(0, len(orders), self._batch):
            if first and self.layout.halt[0]:
                scores["violations"][first:], scores["fitness"][first:] = 1, np.inf
                break
            rows = slice(first, first + self._batch)
            population = (orders[rows], stations[rows], crews[rows])
            ledger = (self.units, self.amounts)
            score_orders(self.rules, self.layout, population, by_stations, ledger, scores[rows])
        return scores

    def score(self, line: Line) -> Record:
        crews = line.crews[line.stations - 1]
        return self.scores(line.order[None], line.stations[None], crews[None])[0]

    def next_fit(self, order: Ints) -> Line:
        count = self.scores(order[None])[0]["stations"]
        return self.laid_out(order[order >= 0], count)

    def laid_out(self, order: Ints, stations: int) -> Line:
        """The line as a kernel has left it in the layout."""
        crews = self.layout.tallies["crew"][1 : stations + 1].copy()
        return Line(order, self.layout.spots["station"][order], crews)


def _unit(problem: Problem, constraint: kinds.Constraint) -> float:
    """What an amount of 1 is in the user's terms."""
    if isinstance(constraint, kinds.CycleLimit):
        return float(problem.tick)
    return float(constraint.step) if isinstance(constraint, kinds.AttributeLimit) else 1.0
