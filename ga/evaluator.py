"""The compiled rules of one problem, with the working space to score orders against them."""

from copy import copy

import numpy as np

from ga.penalties import SCORE, UNCUT, score_orders
from rulelang import constraints as kinds
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.jit.kernel import Ints, Record, Records
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.flattening import FLAWS, flattened
from stationsearch.local_search.tables import new_workspace

# Rows are scored in batches of about so many steps, between which a run can end.
_BATCH_WORK = 2_000_000


class Evaluator:
    """Scores orders of work, for one thread at a time. `another` makes one for the next."""

    def __init__(self, problem: Problem) -> None:
        self.rules = rules = flattened(problem)
        self.space = new_workspace(rules)
        self.units = np.ones(len(problem.constraints) + len(FLAWS))
        """What an amount of 1 is in the user's terms."""
        for rule, primitive in problem.primitives:
            if isinstance(primitive, kinds.CycleLimit | kinds.Peak):
                self.units[rule] = problem.tick
            elif isinstance(primitive, kinds.SumLimit):
                self.units[rule] = primitive.step
        self.amounts = np.zeros_like(self.units)
        """By how much the last order scored breaks each constraint, and then each of `FLAWS`."""
        size = len(rules.tasks) + len(rules.arcs) + len(rules.nodes) + len(rules.links)
        self._batch = max(1, _BATCH_WORK // (size if rules.settings["has_cycle"] else 30 * size))

    def another(self, stations: int = 0, halt: bytearray | None = None) -> "Evaluator":
        """The same rules with a working space of their own, for up to so many stations."""
        other = copy(self)
        other.rules = self.rules._replace(room=self.rules.limit.copy())
        other.space = new_workspace(self.rules, stations, halt)
        other.amounts = np.zeros_like(self.units)
        return other

    def scores(
        self, orders: Ints, stations: Ints = UNCUT, crews: Ints = UNCUT, by_stations: bool = False
    ) -> Records:
        """One `SCORE` for each row. Once the run is halted, the rest are left as broken."""
        scores = np.zeros(len(orders), SCORE)
        for first in range(0, len(orders), self._batch):
            if first and self.space.halt[0]:
                scores["violations"][first:], scores["fitness"][first:] = 1, np.inf
                break
            rows = slice(first, first + self._batch)
            population = (orders[rows], stations[rows], crews[rows])
            ledger = (self.units, self.amounts)
            score_orders(self.rules, self.space, population, by_stations, ledger, scores[rows])
        return scores

    def score(self, line: Candidate) -> Record:
        crews = line.crews[line.stations - 1]
        return self.scores(line.order[None], line.stations[None], crews[None])[0]

    def next_fit(self, order: Ints) -> Candidate:
        count = self.scores(order[None])[0][Objective.STATIONS]
        return self.laid_out(order[order >= 0], count)

    def laid_out(self, order: Ints, stations: int) -> Candidate:
        """The line as a kernel has left it in the space."""
        crews = self.space.tallies["crew"][1 : stations + 1].copy()
        return Candidate(order, self.space.positions["station"][order], crews)
