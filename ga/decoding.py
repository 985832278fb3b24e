"""Turns lists of tasks into lines: ordering them, filling stations, and cutting."""

import numpy as np

from ga.cutting import CUT, PRICES, best_cut
from ga.evaluator import Evaluator
from ga.filling import fill_stations, new_filling
from ga.ordering import keep_precedence
from ga.penalties import next_fit, score_orders
from rulelang.objectives import Objective
from stationsearch.jit.kernel import Ints, Record
from stationsearch.local_search import tables
from stationsearch.local_search.aims import Aim
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.formulas import lay_out
from stationsearch.local_search.search import TOTAL_OF
from stationsearch.local_search.tables import RuleTables
from stationsearch.run.warm_up import compiles, tiny_run

# Past this many steps, next fit stands in for the best cut.
_MOST_CUT_WORK = 2_000_000
_MOST_FILLING_WORK = 30_000_000
_BISECTIONS = 12
_PRICE_OF = {
    Objective.STATIONS: "station",
    Objective.OPERATORS: "operator",
    Objective.MACHINES: "machine",
    Objective.PREFERENCES: "preference",
    Objective.SMOOTHNESS: "idle",
}


class Decoder:
    """The compiled decoders behind plain methods, for one island of the memetic algorithm."""

    def __init__(
        self, evaluator: Evaluator, chance: np.random.Generator, mean_weight: float
    ) -> None:
        self.evaluator = evaluator
        self._space = evaluator.space
        self._chance = chance
        self._mean_weight = mean_weight
        rules = evaluator.rules
        self._mirrored = _mirrored(rules)
        has_zoning = (rules.nodes["kind"] == tables.WITHIN).any()
        self._next_fit_is_best = rules.settings["largest_crew"] == 1 and not has_zoning

    def in_precedence(self, priorities: Ints) -> Ints:
        order = np.empty_like(priorities)
        keep_precedence(self.evaluator.rules, self._space, priorities, order)
        return order

    def filled(self, order: Ints, aim: Aim, work_per_task: float) -> Ints:
        """With its stations filled from the start, or, where rules allow, as often from the end."""
        rules, step = self.evaluator.rules, 1
        if self._mirrored and self._chance.random() < 0.5:
            rules, step = self._mirrored, -1
        reach = int(2 ** self._chance.uniform(4, 8))
        tries = int(min(work_per_task, _MOST_FILLING_WORK / len(order)) / 4 / reach) + 10
        filling = new_filling(order[::step], reach, tries)
        lay_out(rules, self._space, filling.order)
        # A station counts as full for the crew that it needs, or, at times, only for the largest.
        room, saves_stations = aim.room, Objective.STATIONS in (*aim.settled, aim.objective)
        has_free_crews = not rules.settings["when_needed"]
        if has_free_crews and self._chance.random() < (0.8 if saves_stations else 0.2):
            room = np.full_like(room, room[-1])
        fill_stations(rules._replace(room=room), self._space, filling)
        return filling.order[::step].copy()

    def cut(self, order: Ints, aim: Aim, stretch: float = 1.0) -> Candidate:
        """The best cut of the order for the aim, were its cycle stretched by so much."""
        rules = self.evaluator.rules._replace(room=aim.room * stretch)
        lay_out(rules, self._space, order)
        line = self.evaluator.laid_out(order, next_fit(rules, self._space, order))
        is_enough = self._next_fit_is_best and aim.objective not in TOTAL_OF
        if is_enough or np.square(np.bincount(line.stations)).sum() > _MOST_CUT_WORK:
            return line
        cuts = np.zeros(len(order) + 1, CUT)
        count = best_cut(rules, self._space, order, self._cut_prices(aim), cuts)
        return self.evaluator.laid_out(order, count)

    def cut_to_fit(self, order: Ints, aim: Aim) -> Candidate:
        """The cut with the least stretch of the cycle that needs no more than the aim allows."""
        low, high, best = 1.0, np.inf, None
        for _ in range(_BISECTIONS):
            stretch = (low + high) / 2 if best else 2 * low - 0.9
            line = self.cut(order, aim, stretch)
            if len(line.crews) <= aim.stations and line.crews.sum() <= aim.operators:
                high, best = stretch, line
            else:
                low = stretch
            if (best and (high - low) * aim.room[1] < 1) or self._space.halt[0]:
                break
        return best or line

    def _cut_prices(self, aim: Aim) -> Record:
        """Each objective outweighs those after it."""
        prices = np.zeros(1, PRICES)[0]
        prices["rule"], prices["operator"], prices["idle"] = 1e6, 1e-3, -1e-6
        for level, objective in enumerate([*aim.settled, aim.objective or Objective.OPERATORS]):
            if field := _PRICE_OF.get(objective):
                prices[field] = 1e3 / 30**level / (self._mean_weight if objective.is_weight else 1)
        return prices


@compiles(keep_precedence, fill_stations, next_fit, best_cut, score_orders)
def warm_up_decoding() -> None:
    evaluator = Evaluator(tiny_run("apart A, B").problem)
    decoder = Decoder(evaluator, np.random.default_rng(0), 1.0)
    aim = Aim(None, {}, stations=2, operators=2, room=evaluator.rules.limit, has_cycle=True)
    order = decoder.filled(decoder.in_precedence(np.arange(2)), aim, 1.0)
    evaluator.score(decoder.cut(order, aim))


def _mirrored(rules: RuleTables) -> RuleTables | None:
    """For filling only: every arc turned round. None if another rule knows a direction."""
    if (rules.nodes["kind"] <= tables.AT).any():
        return None
    arcs, tasks = rules.arcs[np.argsort(rules.arcs["before"], kind="stable")], rules.tasks.copy()
    arcs["before"], arcs["after"] = arcs["after"].copy(), arcs["before"].copy()
    ends = np.searchsorted(arcs["after"], np.arange(len(tasks) + 1))
    tasks["arcs"], tasks["arcs_end"] = ends[:-1], ends[1:]
    return rules._replace(arcs=arcs, tasks=tasks)
