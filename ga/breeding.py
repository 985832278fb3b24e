"""Orders of work for the memetic algorithm: fresh ones, crossover and mutation.

All three return tasks by priority. `keep_precedence` makes an order of work of that.
"""

import numpy as np

from rulelang.problem import Problem
from stationsearch.jit.kernel import Floats, Ints
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.tables import RuleTables
from stationsearch.routes import short_routes

_ROUTE_VARIETY = 5000


class Breeder:
    """Makes lists of tasks: fresh ones, and children of others."""

    def __init__(self, problem: Problem, rules: RuleTables, chance: np.random.Generator) -> None:
        self._problem = problem
        self._rules = rules
        self._chance = chance
        self._times = rules.tasks["time"].astype(float)
        self._routes: dict[int, Ints] = {}
        self._tails: Floats | None = None

    def tasks_to_perform(self) -> Ints:
        """One route of each choice. If none fit together, the local search must find them."""
        # Finding routes is slow on a long line, so it draws among few, the shortest first.
        variety = 1 + _ROUTE_VARIETY // len(self._times) if self._routes else 1
        seed = int(self._chance.integers(variety))
        if seed not in self._routes:
            performed = short_routes(self._problem, seed) or range(len(self._times))
            self._routes[seed] = np.array(sorted(performed), np.int64)
        return self._routes[seed]

    def fresh(self, order: Ints) -> Ints:
        """A random blend of the classic priorities: long tasks, and long chains of followers."""
        if self._tails is None:
            self._tails = self._longest_tails(order)
        chance = self._chance
        by_time, by_tail, by_chance = chance.dirichlet([0.5, 0.5, 0.3])
        weights = by_time * self._times[order] + by_tail * self._tails[order]
        weights += by_chance * chance.random(len(order)) * (1 + weights.max(initial=0))
        return order[np.argsort(-weights, kind="stable")]

    def crossed(self, mother: Candidate, father: Candidate) -> Ints:
        """The tasks of a run of the mother's stations take the order that the father has them in.

        What both parents agree on stays, so every arc is kept.
        """
        places = np.zeros(len(self._times))
        for parent in (mother, father):
            places[parent.order] = np.linspace(0, 1, len(parent.order))
        priorities, run = mother.order.copy(), self._run_of_stations(mother)
        priorities[run] = priorities[run][np.argsort(places[priorities[run]], kind="stable")]
        return priorities

    def mutated(self, priorities: Ints) -> Ints:
        """Shake up a stretch of the order."""
        chance = self._chance
        length = 1 + int(len(priorities) ** chance.uniform(0.4, 1))
        first = chance.integers(max(1, len(priorities) - length + 1))
        places = np.arange(len(priorities), dtype=float)
        stretch = places[first : first + length]
        stretch += chance.normal(scale=length / 2, size=len(stretch))
        return priorities[np.argsort(places, kind="stable")]

    def _run_of_stations(self, line: Candidate) -> slice:
        ends = np.sort(self._chance.integers(1, line.stations[-1] + 2, size=2))
        first, end = np.searchsorted(line.stations, ends)
        return slice(first, end if first < end and self._chance.random() < 0.5 else None)

    def _longest_tails(self, order: Ints) -> Floats:
        """For each task, the time of the longest chain of arcs that starts with it."""
        places = np.full(len(self._times), len(order))
        places[order] = np.arange(len(order))
        arcs = self._rules.arcs[np.argsort(-places[self._rules.arcs["before"]], kind="stable")]
        times, tails = self._times.tolist(), self._times.tolist()
        for before, after in zip(arcs["before"].tolist(), arcs["after"].tolist(), strict=True):
            tails[before] = max(tails[before], times[before] + tails[after])
        return np.array(tails)
